/* What release 1.3 added to the C interface. A function whose type has changed no longer fits its pointer. */

#include <ssao/ssao_c.h>

typedef const char* const* Options;

int main(int count, char** words) {
  ssao_job* (*compose)(const ssao_instance*, size_t, Options) = ssao_compose;
  ssao_job* (*withVertices)(const ssao_scene*, const ssao_array*, size_t) = ssao_with_vertices;
  ssao_job* (*ofScene[])(const ssao_scene*) = {ssao_scene_mesh, ssao_scene_files};
  ssao_job* (*withFiles)(const char*, const void*, size_t, const ssao_array*, size_t, Options) = ssao_load_with_files;
  ssao_job* (*holdImage)(const ssao_array*) = ssao_hold_image;
  const char* red[] = {"color", "red", NULL};
  const char* options[] = {"size", "40x24", "device", "cpu", "edges", "feature", NULL};
  const double pose[] = {1, 0, 0, 9, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
  (void)count, (void)withVertices, (void)ofScene, (void)withFiles, (void)holdImage;

  ssao_job* loading = ssao_load(words[1], NULL, 0, NULL);
  if (ssao_wait(loading, -1) != SSAO_OK) return 1;
  ssao_scene* part = ssao_take_scene(loading);
  const ssao_instance instances[] = {{part, NULL, NULL}, {part, pose, red}};
  ssao_job* composing = compose(instances, 2, NULL);
  if (ssao_wait(composing, -1) != SSAO_OK) return 2;
  ssao_scene* scene = ssao_take_scene(composing);
  ssao_job* rendering = ssao_render(scene, options);
  if (ssao_wait(rendering, -1) != SSAO_OK) return 3;
  ssao_job* saving = ssao_save_image(ssao_result(rendering, 0), "from-c.png", NULL);
  const int isSaved = ssao_wait(saving, -1) == SSAO_OK;
  ssao_free_job(saving);
  ssao_free_job(rendering);
  ssao_free_job(composing);
  ssao_free_job(loading);
  ssao_free_scene(scene);
  ssao_free_scene(part);
  ssao_finish();
  return isSaved ? 0 : 4;
}
