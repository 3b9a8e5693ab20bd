quintet_frontend(psc FORMATS psc USES quintet_png)
