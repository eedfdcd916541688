/* Loads the wheel's library as Python does, before or after neighbour.so, and uses both: host before|after local|global */

#include <dlfcn.h>
#include <ssao/ssao_c.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CALL(name) ((__typeof__(&name))dlsym(library, #name))

static void* library;

static void* load(const char* file, int scope) {
  void* handle = dlopen(file, RTLD_NOW | scope);
  if (handle != NULL) return handle;
  fprintf(stderr, "%s\n", dlerror());
  exit(1);
}

static ssao_job* finish(ssao_job* job, ssao_status expected) {
  if (CALL(ssao_wait)(job, -1) == expected) return job;
  fprintf(stderr, "%s\n", CALL(ssao_error)(job));
  exit(2);
}

int main(int count, char** words) {
  const char* options[] = {"preset", "photo", "size", "48x48", "denoiser", "oidn", NULL};
  if (count != 3) return 3;
  if (strcmp(words[1], "before") == 0) library = load("/site/ssao/_lib/libssao.so", RTLD_LOCAL);
  void* neighbour = load("/neighbour.so", strcmp(words[2], "global") == 0 ? RTLD_GLOBAL : RTLD_LOCAL);
  void (*useLibstdcxx)(void) = (void (*)(void))dlsym(neighbour, "useLibstdcxx");
  useLibstdcxx();
  library = load("/site/ssao/_lib/libssao.so", RTLD_LOCAL);
  finish(CALL(ssao_load)("/missing.obj", NULL, 0, NULL), SSAO_FILE_ERROR);
  ssao_scene* scene = CALL(ssao_take_scene)(finish(CALL(ssao_load)("/scenes/knot.obj", NULL, 0, options), SSAO_OK));
  ssao_job* rendering = finish(CALL(ssao_render)(scene, options), SSAO_OK);
  finish(CALL(ssao_save_image)(CALL(ssao_result)(rendering, 0), "/got.png", NULL), SSAO_OK);
  useLibstdcxx();
  CALL(ssao_finish)();
  return 0;
}
