// Compiled here with this project's optimisation, rather than taken from the shared library.
#ifndef __clang_analyzer__
#define TINYOBJLOADER_IMPLEMENTATION
#include <tiny_obj_loader.h>
#endif
