// Compiles tinyobjloader with this project's optimisation flags, instead of taking it from the shared
// library.
#ifndef __clang_analyzer__
#define TINYOBJLOADER_IMPLEMENTATION
#include <tiny_obj_loader.h>
#undef TINYOBJLOADER_IMPLEMENTATION

#include "formats/obj/simple_line.h"

// This calls tinyobjloader's own routine, because a correctly rounded parser would differ in the last bit.
double ssao::readObjNumber(const char* first, const char* end) {
  double value = 0;
  tinyobj::tryParseDouble(first, end, &value);
  return value;
}
#endif
