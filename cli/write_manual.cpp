// Writes the man page and the list of options to the two paths given, for the build to install and to check.
#include "api/arguments.hpp"
#include "core/file/atomic_file.hpp"

int main(int count, char** arguments) {
  if (count != 3) return 2;
  skewfield::writeFile(arguments[1], skewfield::api::manualPage());
  skewfield::writeFile(arguments[2], skewfield::api::optionsJson());
  return 0;
}
