// Preloaded into the program, this is a bug that has nothing to do with memory: renaming a file crashes.

extern "C" __attribute__((visibility("default"))) int rename(const char* /*from*/, const char* /*to*/) {
  int* volatile nowhere = nullptr;
  return *nowhere;
}
