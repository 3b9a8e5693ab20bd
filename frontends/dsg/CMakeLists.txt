quintet_frontend(dsg FORMATS dsg)
