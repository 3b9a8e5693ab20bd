quintet_frontend(pcf2 FORMATS pcf2 bristol)
