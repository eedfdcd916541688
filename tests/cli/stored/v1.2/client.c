/* The C interface of release 1.2. A function whose type has changed no longer fits its pointer. */

#include <ssao/ssao_c.h>

typedef const char* const* Options;

int main(int count, char** words) {
  const char* (*version)(void) = ssao_version;
  ssao_job* (*load)(const char*, const void*, size_t, Options) = ssao_load;
  ssao_job* (*fromArrays[])(const ssao_array*, size_t, Options) = {ssao_load_arrays, ssao_unwrap, ssao_compare};
  ssao_job* (*fromScene[])(const ssao_scene*, Options) = {ssao_render, ssao_info, ssao_place_views, ssao_render_view,
                                                         ssao_bake};
  ssao_job* (*fromFile[])(const char*, const char*, Options) = {ssao_bake_file, ssao_unwrap_file};
  ssao_job* (*loadImage)(const char*) = ssao_load_image;
  ssao_job* (*saveImage)(const ssao_array*, const char*, Options) = ssao_save_image;
  ssao_status (*wait)(ssao_job*, double) = ssao_wait;
  double (*progress)(const ssao_job*) = ssao_progress;
  const char* (*texts[])(const ssao_job*) = {ssao_error, ssao_report};
  const ssao_array* (*result)(const ssao_job*, size_t) = ssao_result;
  const void* (*bytes)(const ssao_scene*, size_t*) = ssao_scene_bytes;
  const char* options[] = {"size", "32x24", "device", "cpu", NULL};
  (void)count, (void)fromArrays, (void)fromFile, (void)loadImage, (void)texts, (void)bytes;

  ssao_job* loading = load(words[1], NULL, 0, NULL);
  if (wait(loading, -1) != SSAO_OK) return 1;
  ssao_scene* scene = ssao_take_scene(loading);
  ssao_job* rendering = fromScene[0](scene, options);
  if (wait(rendering, -1) != SSAO_OK || progress(rendering) != 1) return 2;
  ssao_job* saving = saveImage(result(rendering, 0), "from-c.png", NULL);
  const int isSaved = wait(saving, -1) == SSAO_OK;
  ssao_free_job(saving);
  ssao_free_job(rendering);
  ssao_free_job(loading);
  ssao_free_scene(scene);
  ssao_finish();
  return isSaved && version()[0] != 0 ? 0 : 3;
}
