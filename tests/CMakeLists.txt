find_package(GTest CONFIG REQUIRED)
quintet_add_subfolders()
