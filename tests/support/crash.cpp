// A library that tests preload into the program, to simulate a bug that is not caused by a lack of memory. It
// makes the program crash when it renames a file.

extern "C" __attribute__((visibility("default"))) int rename(const char* /*from*/, const char* /*to*/) {
  int* volatile nowhere = nullptr;
  return *nowhere;
}
