find_package(nlohmann_json REQUIRED)

add_executable(skewfield console.cpp main.cpp)
add_executable(Skewfield::program ALIAS skewfield)
set_target_properties(skewfield PROPERTIES EXPORT_NAME program)
skewfield_expose_folder(skewfield)
target_link_libraries(skewfield PRIVATE skewfield_api nlohmann_json::nlohmann_json)
skewfield_optimise_lightly(skewfield)
