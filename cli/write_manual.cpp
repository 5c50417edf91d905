// Writes the man page to the path given, for the build to install.
#include "api/arguments.hpp"

int main(int count, char** arguments) {
  if (count != 2) return 2;
  skewfield::writeFile(arguments[1], skewfield::api::manualPage());
  return 0;
}
