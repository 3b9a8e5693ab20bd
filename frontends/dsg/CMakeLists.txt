quintet_frontend(dsg FORMATS dsg)
quintet_vectorise(mersenne_twister.cpp)
