find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

add_executable(skewfield commands.cpp console.cpp main.cpp)
skewfield_expose_folder(skewfield)
target_link_libraries(skewfield PRIVATE skewfield_api CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
skewfield_optimise_lightly(skewfield)
