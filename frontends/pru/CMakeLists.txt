quintet_frontend(pru FORMATS pru)
