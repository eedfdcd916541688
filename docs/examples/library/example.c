#include <ssao/ssao_c.h>
#include <stdio.h>
#include <stdlib.h>

static ssao_job* finished(ssao_job* job) {
  if (ssao_wait(job, -1) == SSAO_OK) return job;
  fprintf(stderr, "%s\n", ssao_error(job));
  exit(1);
}

/* example-c SCENE.obj OUT.png */
int main(int argc, char** argv) {
  const char* options[] = {"pass", "ao", "radius", "0.5", "size", "640x360", NULL};
  if (argc != 3) return 2;
  ssao_job* loading = finished(ssao_load(argv[1], NULL, 0, NULL));
  ssao_scene* scene = ssao_take_scene(loading);
  ssao_job* rendering = finished(ssao_render(scene, options));
  ssao_free_job(finished(ssao_save_image(ssao_result(rendering, 0), argv[2], NULL)));
  ssao_free_job(rendering);
  ssao_free_job(loading);
  ssao_free_scene(scene);
  ssao_finish();
  return 0;
}
