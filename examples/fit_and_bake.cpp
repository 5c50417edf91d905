// The main job through the C++ interface: fit_and_bake INPUT MODEL.skf OUT.vdb
#include <iostream>
#include <skewfield.hpp>

int main(int count, char** arguments) {
  if (count != 4) {
    std::cerr << "usage: fit_and_bake INPUT MODEL.skf OUT.vdb\n";
    return 2;
  }
  const auto show = [shown = std::string()](std::string_view stage, double /*done*/) mutable {
    if (stage != shown) std::cerr << (shown = stage) << "...\n";
    return false;
  };
  try {
    std::cout << skf::fit(arguments[1], arguments[2], {"--quality", "draft"}, show).text;
    std::cout << skf::bake(arguments[2], arguments[3], {}, show).text;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
