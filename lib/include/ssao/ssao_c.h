/* The C99 interface, for C programs and for bindings to other languages. docs/guides/library.md introduces
 * it, and docs/examples/library/example.c is a complete example.
 *
 * Every operation copies its arguments, starts a job on a background thread, and returns at once. The library
 * therefore never calls back into your code, and does not touch your OpenGL context, signals or allocator.
 * Any function may be called from any thread, and in the child of a fork().
 *
 * An `options` argument is NULL, or a NULL-terminated list of alternating names and values, such as
 * {"radius", "5%", NULL}. If a name occurs twice, the later value wins. The names are those of the program's
 * settings, and these four:
 *
 *   config    A TOML file, or an image with a recipe. Its settings are inserted at this point of the list.
 *   device    "cpu" (the default), "auto", or a device's index or part of its name, as for --device.
 *   threads   The maximum number of threads that the library uses while this job runs.
 *   type      "byte" or "float". By default, depths and positions are floats and other passes are bytes.
 */

#ifndef SSAO_C_H
#define SSAO_C_H

#include <stddef.h> /* NOLINT(modernize-deprecated-headers) */

#include "ssao/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The state of a job, as ssao_wait() returns it. */
typedef enum ssao_status {
  SSAO_OK = 0,
  SSAO_RUNNING = 1,
  SSAO_USAGE_ERROR = 2,
  SSAO_FILE_ERROR = 3,
  SSAO_DEVICE_ERROR = 4, /* There is no usable device, or memory or threads ran out. */
  SSAO_CANCELLED = 5
} ssao_status;

typedef enum ssao_type { SSAO_UINT8 = 0, SSAO_UINT32 = 1, SSAO_FLOAT32 = 2, SSAO_FLOAT64 = 3 } ssao_type;

/* A named array of rows x columns x channels values, with no padding. An image starts with its top row. An
 * image of bytes has straight alpha, and an image of floats has premultiplied alpha. */
typedef struct ssao_array {
  const char* name;
  int type; /* An ssao_type. */
  size_t rows;
  size_t columns;
  size_t channels;
  const void* data;
  const char* recipe; /* JSON that says how an image was made; NULL or empty if unknown. */
} ssao_array;

/* An operation that is running or has ended. It owns the operation's results. */
typedef struct ssao_job ssao_job;

/* A loaded model. It is immutable, and any number of jobs may use it at the same time. */
typedef struct ssao_scene ssao_scene;

/* A scene with a pose, as a part for ssao_compose(). */
typedef struct ssao_instance {
  const ssao_scene* scene;
  /* A row-major 4 x 4 matrix in the scene's own units, which may scale or mirror; or NULL for none. */
  const double* pose;
  /* NULL, or a list like that of `options` with any of these names:
   *
   *   name       What the object-id pass calls the instance.
   *   color      A colour, written as for the setting "color", that replaces those of its materials.
   *   roughness, metallic, opacity
   *              Numbers from 0 to 1 that replace those of its materials. */
  const char* const* options;
} ssao_instance;

SSAO_API const char* ssao_version(void);

/* Operations. Each returns a job, which you must free with ssao_free_job(). Read its arrays with
 * ssao_result(), and its JSON report with ssao_report(). If memory runs out, an operation returns NULL, which
 * the other functions treat as a failed job. */

/* Loads a model, which ssao_take_scene() then returns. If `bytes` is not NULL, those `size` bytes are used
 * as the contents of `file`. The report's "files" lists the other files that the model refers to. */
SSAO_API ssao_job* ssao_load(const char* file, const void* bytes, size_t size, const char* const* options);

/* Loads a model as ssao_load() does, but takes the files that it refers to from `files` and not from the
 * disk. Each is an array of UINT8 whose name is its absolute path, and `file` must be an absolute path too.
 */
SSAO_API ssao_job* ssao_load_with_files(const char* file, const void* bytes, size_t size,
                                        const ssao_array* files, size_t count, const char* const* options);

/* Gives the files that a scene's model refers to, as they were when it was loaded, in the form that
 * ssao_load_with_files() takes. */
SSAO_API ssao_job* ssao_scene_files(const ssao_scene* scene);

/* Builds a scene from arrays with the names below, and ssao_take_scene() then returns it. Only "vertices" is
 * required. V is the number of vertices, and F is the number of faces.
 *
 *   vertices      FLOAT64, V x 3.
 *   points        FLOAT64, V x 3, in place of "vertices". A point cloud takes only "normals" and "colors".
 *   faces         UINT32, F x K vertex indices, with K at least 3. Without it, every three vertices make a
 *                 triangle.
 *   face-sizes    UINT32, F x 1, for faces of different sizes. "faces" then lists their indices in sequence.
 *   normals       FLOAT32, V x 3.
 *   colors        UINT8 in sRGB, V x 3.
 *   face-colors   UINT8 in sRGB, F x 3, instead of "colors".
 *   uv            FLOAT32, V x 2. The second coordinate runs up from the bottom of the texture.
 *   corner-uv     FLOAT32, with a row of 2 for each index in "faces", instead of "uv".
 *   texture       An image of UINT8 in sRGB.
 *   texture-file  The bytes of an image file, instead of "texture".
 *
 * The options "base-color", "roughness", "metallic" and "opacity" set the surface, as in an ssao_instance. */
SSAO_API ssao_job* ssao_load_arrays(const ssao_array* arrays, size_t count, const char* const* options);

/* Makes a scene of several others, which ssao_take_scene() then returns. It shares their meshes, textures and
 * BVHs, so it is cheap enough to make for every frame. The parts may be freed at any time. */
SSAO_API ssao_job* ssao_compose(const ssao_instance* instances, size_t count, const char* const* options);

/* Makes a scene with the same faces, UVs, materials and creases as `scene`, which ssao_take_scene() then
 * returns. It takes the array "vertices", and optionally "normals", as ssao_load_arrays() does. */
SSAO_API ssao_job* ssao_with_vertices(const ssao_scene* scene, const ssao_array* arrays, size_t count);

/* Gives a scene's "vertices" (FLOAT64, V x 3) in the order that ssao_with_vertices() takes, and its triangles
 * as "faces" (UINT32, F x 3). */
SSAO_API ssao_job* ssao_scene_mesh(const ssao_scene* scene);

/* Describes a scene. The report's "info" is what `ssao-render info --json` prints. */
SSAO_API ssao_job* ssao_info(const ssao_scene* scene, const char* const* options);

/* Renders one image for each pass. The report has the "camera", and the names of any ids in "details". */
SSAO_API ssao_job* ssao_render(const ssao_scene* scene, const char* const* options);

/* Computes the cameras of `ssao-render views` without rendering. It also takes that command's options
 * "count", "layout", "jitter", "fps" and "cameras". Each entry of the report's "views" has a "name" and
 * "options". To render a view, give ssao_render_view() the settings of this call followed by the view's
 * "options". */
SSAO_API ssao_job* ssao_place_views(const ssao_scene* scene, const char* const* options);

/* Renders one view of a data set. It gives the same results as ssao_render(), except that depths, positions
 * and ids are sampled only at the centre of each pixel. */
SSAO_API ssao_job* ssao_render_view(const ssao_scene* scene, const char* const* options);

/* Bakes one image for each pass. If the option "to" is "vertices", the result is instead an array "ao" with
 * a row for each vertex. */
SSAO_API ssao_job* ssao_bake(const ssao_scene* scene, const char* const* options);

/* Bakes a model file as `ssao-render bake MODEL -o OUTPUT` does. The report lists the "files" written. */
SSAO_API ssao_job* ssao_bake_file(const char* model, const char* output, const char* const* options);

/* Computes new UVs for a mesh, and splits its vertices at the seams. It takes the arrays "vertices" and
 * "faces" as ssao_load_arrays() does. The results are "vertex-map" (UINT32, the old index of each new
 * vertex), "faces" (UINT32, F x 3) and "uv" (FLOAT32). The report's "unwrapped" has the charts, coverage,
 * stretch and size. Without the option "size", the size is 1024x1024, or larger if the charts need it. */
SSAO_API ssao_job* ssao_unwrap(const ssao_array* arrays, size_t count, const char* const* options);

/* Writes a copy of a model file with new UVs, as `ssao-render unwrap MODEL -o OUTPUT` does. It also takes
 * the option "layout-image". The report's "unwrapped" describes the layout and lists the files written. */
SSAO_API ssao_job* ssao_unwrap_file(const char* model, const char* output, const char* const* options);

/* Reads a PNG, EXR, JPEG or WebP file. The result is one image. */
SSAO_API ssao_job* ssao_load_image(const char* file);

/* Keeps a copy of an image until the job is freed. The report's "name" can meanwhile be the value of the
 * option "background" or "environment". As an environment map, UINT8 is sRGB and FLOAT32 is linear radiance.
 */
SSAO_API ssao_job* ssao_hold_image(const ssao_array* image);

/* Writes an image. The extension of `file` picks PNG, EXR, JPEG or WebP. JPEG and WebP take the option
 * "quality". */
SSAO_API ssao_job* ssao_save_image(const ssao_array* image, const char* file, const char* const* options);

/* Compares the images "expected" and "actual". Give each either as an array of that name, or as an option of
 * that name whose value is a file. The other options are the tolerances of `ssao-render diff`, and the
 * report's "comparison" is that command's JSON. If the option "heat-map" is "true" and the images have the
 * same size, the result is an image named "heat-map". With the option "signed" it is a signed map. The option
 * "ignore" may be repeated, and the mask may also be an array named "mask". */
SSAO_API ssao_job* ssao_compare(const ssao_array* images, size_t count, const char* const* options);

/* Jobs. The strings and arrays that these functions return stay valid until the job is freed. */

/* Waits until the job ends or `seconds` have passed, and returns its status. A negative time has no limit. */
SSAO_API ssao_status ssao_wait(ssao_job* job, double seconds);

/* Returns the fraction of the job that is done, from 0 to 1. It never decreases. */
SSAO_API double ssao_progress(const ssao_job* job);

/* Returns the error message of a failed job, and otherwise an empty string. */
SSAO_API const char* ssao_error(const ssao_job* job);

/* Returns the job's report, or NULL unless the job has ended successfully. The report is a JSON object with
 * the lists "warnings" and "hints", and the fields that the operation adds. A byte of a file name that is not
 * valid UTF-8 is escaped as \udcXX, as in Python. */
SSAO_API const char* ssao_report(const ssao_job* job);

/* Returns the job's result array with this index, counting from 0, or NULL if there is no such array. */
SSAO_API const ssao_array* ssao_result(const ssao_job* job, size_t index);

/* Returns the scene that the job has loaded, or NULL. You must free the scene with ssao_free_scene(). */
SSAO_API ssao_scene* ssao_take_scene(ssao_job* job);

/* Frees a job. If the job is still running, this cancels it and does not wait for it to stop. */
SSAO_API void ssao_free_job(ssao_job* job);

/* Scenes. */

/* Returns the contents of the scene's file, and stores their length in `size`. They stay valid until the
 * scene is freed. */
SSAO_API const void* ssao_scene_bytes(const ssao_scene* scene, size_t* size);

/* Frees a scene. Jobs that are still using it continue to run. */
SSAO_API void ssao_free_scene(ssao_scene* scene);

/* Cancels all jobs, waits for their threads, and frees everything that is cached for reuse. Call it before
 * the process ends or unloads the library. The library stays usable afterwards. */
SSAO_API void ssao_finish(void);

#ifdef __cplusplus
}
#endif

#endif
