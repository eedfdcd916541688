#ifndef SSAO_C_H
#define SSAO_C_H

/* The library for C99, and for any language that can call C. docs/guides/library.md has an example.
 *
 * Every operation starts a job on a thread of its own and returns at once, so the library never calls back,
 * and leaves the caller's OpenGL context, signals and allocator alone. Arguments are copied before that.
 * Any function may be called from any thread, and in the child of a fork().
 *
 * `options` is NULL, or names and values in turn with a NULL after the last: {"radius", "5%", NULL}. The
 * names are those of the program's settings, of which the later wins, and these:
 *
 *   config    A TOML file, or an image with a recipe, whose settings stand in its place
 *   device    "cpu" unless given; "auto", an index or a part of a name, as for --device
 *   threads   The most threads that the library uses while this job runs
 *   type      "byte" or "float". Unless given, depths and positions are floats and the rest bytes.
 */

#include <stddef.h> /* NOLINT(modernize-deprecated-headers) */

#include "ssao/export.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum ssao_status {
  SSAO_OK = 0,
  SSAO_RUNNING = 1,
  SSAO_USAGE_ERROR = 2,
  SSAO_FILE_ERROR = 3,
  SSAO_DEVICE_ERROR = 4, /* Also for want of memory or threads. */
  SSAO_CANCELLED = 5
} ssao_status;

typedef enum ssao_type { SSAO_UINT8 = 0, SSAO_UINT32 = 1, SSAO_FLOAT32 = 2, SSAO_FLOAT64 = 3 } ssao_type;

/* rows x columns x channels values, with no padding. An image starts with its top row; as bytes it has
 * straight alpha, and as floats premultiplied. */
typedef struct ssao_array {
  const char* name;
  int type; /* An ssao_type. */
  size_t rows;
  size_t columns;
  size_t channels;
  const void* data;
  const char* recipe; /* JSON that says how an image was made; NULL or empty if unknown. */
} ssao_array;

typedef struct ssao_job ssao_job;

/* A loaded model. It never changes, and any jobs may use it at once. */
typedef struct ssao_scene ssao_scene;

SSAO_API const char* ssao_version(void);

/* Operations. Each gives a job to free; NULL, for want of memory, is a job that has failed. */

/* Reads a model. If `bytes` is not NULL, it stands for the contents of `file`. The report has the "files"
 * that the model names. */
SSAO_API ssao_job* ssao_load(const char* file, const void* bytes, size_t size, const char* const* options);

/* Makes a scene of the arrays with these names. Only the first is required.
 *
 *   vertices      FLOAT64, V x 3
 *   faces         UINT32, F x K indices with K from 3 up; without it, vertices count in threes
 *   face-sizes    UINT32, F x 1, for faces of several sizes, whose indices follow each other in `faces`
 *   normals       FLOAT32, V x 3
 *   colors        UINT8 in sRGB, V x 3; or face-colors, F x 3
 *   uv            FLOAT32, V x 2, with V counting from the bottom; or corner-uv, a row for each index
 *   texture       An image of UINT8 in sRGB; or texture-file, the bytes of an image file */
SSAO_API ssao_job* ssao_load_arrays(const ssao_array* arrays, size_t count, const char* const* options);

/* The report's "info" is what `ssao-render info --json` prints. */
SSAO_API ssao_job* ssao_info(const ssao_scene* scene, const char* const* options);

/* Gives an image for each pass. The report has the "camera", and in "details" the names of ids. */
SSAO_API ssao_job* ssao_render(const ssao_scene* scene, const char* const* options);

/* Takes count, layout, jitter and cameras too, as `ssao-render views` does. Each of the report's "views" has
 * a "name", and the "options" that ssao_render_view() takes after those of this call. */
SSAO_API ssao_job* ssao_place_views(const ssao_scene* scene, const char* const* options);

/* As ssao_render(), but depths, positions and ids are those at the centres of the pixels. */
SSAO_API ssao_job* ssao_render_view(const ssao_scene* scene, const char* const* options);

/* Gives an image for each pass; or with "to" "vertices", an array "ao" with a row for each vertex. */
SSAO_API ssao_job* ssao_bake(const ssao_scene* scene, const char* const* options);

/* As `ssao-render bake MODEL -o OUTPUT`. The report has the "files" written. */
SSAO_API ssao_job* ssao_bake_file(const char* model, const char* output, const char* const* options);

/* Takes "vertices" and "faces" as ssao_load_arrays() does, and splits the vertices at the seams of new UVs.
 * Gives "vertex-map" (UINT32, the old index of each new vertex), "faces" (UINT32, F x 3) and "uv" (FLOAT32).
 * The report's "unwrapped" has the charts, coverage, stretch and size. Unless "size" is given, that is
 * 1024x1024, or more if the charts need it. */
SSAO_API ssao_job* ssao_unwrap(const ssao_array* arrays, size_t count, const char* const* options);

/* As `ssao-render unwrap MODEL -o OUTPUT`, with "layout-image" too. The report's "unwrapped" has its facts.
 */
SSAO_API ssao_job* ssao_unwrap_file(const char* model, const char* output, const char* const* options);

/* Gives one image. */
SSAO_API ssao_job* ssao_load_image(const char* file);

/* The name's ending picks PNG, EXR, JPEG or WebP. The last two take the option "quality". */
SSAO_API ssao_job* ssao_save_image(const ssao_array* image, const char* file, const char* const* options);

/* Takes the images "expected" and "actual", each as an array or as an option that names a file, and the
 * tolerances of `ssao-render diff`. The report's "comparison" is that command's JSON. If the sizes are equal,
 * the option "heat-map" "true" gives an image of that name. */
SSAO_API ssao_job* ssao_compare(const ssao_array* images, size_t count, const char* const* options);

/* Jobs. What these point to lives as long as the job. */

/* Waits for the job's end, but no longer than `seconds` unless that is negative. */
SSAO_API ssao_status ssao_wait(ssao_job* job, double seconds);

/* From 0 to 1; it never falls. */
SSAO_API double ssao_progress(const ssao_job* job);

/* The cause of a failure, or else an empty string. */
SSAO_API const char* ssao_error(const ssao_job* job);

/* A JSON object with the lists "warnings" and "hints"; NULL unless the job has ended well. A byte of a
 * file's name that is no UTF-8 is escaped as \udcXX, as Python does it. */
SSAO_API const char* ssao_report(const ssao_job* job);

/* The job's arrays in turn, and NULL after the last. */
SSAO_API const ssao_array* ssao_result(const ssao_job* job, size_t index);

/* The scene that the job has loaded, for the caller to free; else NULL. */
SSAO_API ssao_scene* ssao_take_scene(ssao_job* job);

/* Cancels the job if it still runs, and does not wait for it. */
SSAO_API void ssao_free_job(ssao_job* job);

/* Scenes. */

/* The contents of its file, which live as long as the scene. */
SSAO_API const void* ssao_scene_bytes(const ssao_scene* scene, size_t* size);

/* Jobs that use the scene go on. */
SSAO_API void ssao_free_scene(ssao_scene* scene);

/* Cancels all jobs, waits for their threads, and frees what is kept for reuse. Call it before the process
 * ends or unloads the library. The library stays usable. */
SSAO_API void ssao_finish(void);

#ifdef __cplusplus
}
#endif

#endif
