quintet_frontend(ksasm FORMATS ksasm FOLDERS assembler lowering)
