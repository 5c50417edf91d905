/* Skewfield's C interface.
 *
 * Two libraries provide it. libskewfield has all of it. libskewfield-runtime has all but the jobs at the
 * end, and links no OpenVDB, Embree or image library.
 *
 * No exception leaves a function, and none exits or prints. Text is UTF-8, or on Linux the file system's own bytes. */
#ifndef SKEWFIELD_H
#define SKEWFIELD_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C. */
#include <stddef.h>

#if !defined(_WIN32)
#define SKF_API __attribute__((visibility("default")))
#elif defined(SKF_BUILDING)
#define SKF_API __attribute__((__dllexport__))
#else
#define SKF_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef enum skf_status {
  SKF_OK = 0,
  SKF_FAILED = 1,      /* a file, the memory or the device is at fault */
  SKF_WRONG_USAGE = 2, /* no file could satisfy the arguments */
  SKF_CANCELLED = 3    /* the progress callback asked, and there is no result */
} skf_status;

/* Why the calling thread's latest failed call failed. The library owns the text. It is never null, is at most 4,095
 * bytes, and lasts until that thread's next failure. */
SKF_API const char* skf_last_error(void);
/* Such as "0.3.0". The text lasts as long as the library, and any thread may ask. */
SKF_API const char* skf_version(void);

/* ---- Queries ---- */

/* A distance field, a radiance field, a function, or one grid of a volume. Any number of threads may use one at once,
 * but none may be using it when it is closed. */
typedef struct skf_model skf_model;

/* Opens a .skf file. `grid` is a name or a label such as "density[1]", or null if there is only one. `frame` points to
 * a frame's number, and is null unless the file is a sequence. Neither is kept. `*model` receives a model that the
 * caller must give to skf_close, or null on failure. Threads may open models at the same time.
 *
 * Returns SKF_FAILED if the file is missing, damaged or from a later version, or lacks that grid or frame. Returns
 * SKF_WRONG_USAGE if `path` or `model` is null, if the file is an image, or if it needs a grid or a frame and gets
 * none, or the other way round. */
SKF_API skf_status skf_open(const char* path, const char* grid, const int* frame, skf_model** model);
/* The same, from a whole file of `size` bytes in memory. The caller may free them once the call returns. */
SKF_API skf_status skf_open_memory(const void* bytes, size_t size, const char* grid, const int* frame,
                                   skf_model** model);
/* The same two for a sequence at any time from its first frame to its last, such as 12.5. Between frames they return
 * SKF_FAILED unless it was fitted with --storage field. To read several frames, use an skf_file. */
SKF_API skf_status skf_open_at(const char* path, const char* grid, double time, skf_model** model);
SKF_API skf_status skf_open_memory_at(const void* bytes, size_t size, const char* grid, double time, skf_model** model);
/* Frees a model and the names of its channels. It does nothing for null, and cannot fail. */
SKF_API void skf_close(skf_model* model);

/* How many numbers each point gives, or 0 for a null model. They are "distance"; "value"; "x", "y", "z"; or "density",
 * "red", "green", "blue". A function has those of its table. */
SKF_API size_t skf_channel_count(const skf_model* model);
/* The name of a channel, counted from 0. The model owns the text. It is null past the last channel, or for a null
 * model. */
SKF_API const char* skf_channel_name(const skf_model* model, size_t channel);
/* Writes six numbers: the lowest x, y and z in the source's world, then the highest. An empty grid has them the wrong
 * way round. Returns SKF_WRONG_USAGE if either pointer is null. */
SKF_API skf_status skf_bounds(const skf_model* model, double bounds[6]);

/* The shortest side of a voxel of the grid that was fitted. It is 0 for any other model, or a null one. */
SKF_API double skf_voxel_size(const skf_model* model);

/* Reads the model at `count` points in the source's world. The caller owns all three arrays, and none is kept.
 *
 *   points      3 * count numbers: x, y and z of each
 *   values      receives skf_channel_count * count numbers: the channels of each
 *   gradients   null, or receives 3 * count numbers: the gradient of the first channel
 *
 * Distances are negative inside. A point that is not finite gives NaN. A batch of thousands is shared among the cores;
 * one of hundreds stays on the calling thread.
 *
 * Returns SKF_WRONG_USAGE for a null model, for null points or values if `count` is not 0, or for gradients of a grid
 * of vectors or integers. Returns SKF_FAILED if memory runs out, or if a brick of voxels that the points need is
 * damaged: a volume's file stays open, and is read as it is needed. After a failure the outputs may be partly written.
 */
SKF_API skf_status skf_evaluate(const skf_model* model, const double* points, size_t count, double* values,
                                double* gradients);
/* The same in single precision. */
SKF_API skf_status skf_evaluate_float(const skf_model* model, const float* points, size_t count, float* values,
                                      float* gradients);

/* How many coordinates a point has, or 0 for a null model. It is 3, but for a function fitted to a table. */
SKF_API size_t skf_axis_count(const skf_model* model);
/* The name of a coordinate, as for skf_channel_name. */
SKF_API const char* skf_axis_name(const skf_model* model, size_t axis);
/* As skf_bounds and skf_evaluate, with `axes` numbers in place of three for each corner, point and gradient. All of
 * these return SKF_WRONG_USAGE unless that number is the model's skf_axis_count. */
SKF_API skf_status skf_bounds_n(const skf_model* model, size_t axes, double* bounds);
SKF_API skf_status skf_evaluate_n(const skf_model* model, size_t axes, const double* points, size_t count,
                                  double* values, double* gradients);

/* Majorants for delta tracking. Divides the box of skf_bounds into cells[0] by cells[1] by cells[2] equal cells, each
 * number from 1 to 1,024, and writes a density for each that no point of it passes. `bounds` receives them with x
 * changing fastest. Outside the box the density is 0. A cell of about 8 of the source's voxels a side suits most
 * renders.
 *
 * Returns SKF_WRONG_USAGE for a null pointer, or unless the model was fitted with --storage field. */
SKF_API skf_status skf_density_bounds(const skf_model* model, const int cells[3], float* bounds);

/* The next two need a distance field that was fitted to a mesh. They return SKF_WRONG_USAGE for any other model, and
 * for a null array that they need. The caller owns the arrays, and none is kept.
 *
 * Finds the point of the surface that is nearest to each of `count` points. Both arrays hold 3 * count numbers. A point
 * that is not finite gives NaN. A model's first call surveys its surface, and so takes longer. */
SKF_API skf_status skf_closest_points(const skf_model* model, const double* points, size_t count, double* closest);
/* Finds where each of `count` rays first crosses the surface, from outside or from inside.
 *
 *   origins, directions   3 * count numbers each; a direction may have any length but 0
 *   distances             receives count numbers, in the source's units: infinity for a miss
 *   normals               null, or receives 3 * count numbers: the outward unit normal at the hit, or NaN
 *
 * A ray that is not finite, or has no direction, gives NaN. */
SKF_API skf_status skf_cast_rays(const skf_model* model, const double* origins, const double* directions, size_t count,
                                 double* distances, double* normals);

/* ---- MuJoCo ---- */

/* The functions of MuJoCo that its plugin calls, so that this library need not link it. */
typedef struct skf_mujoco {
  int (*register_plugin)(const void* plugin);                                         /* mjp_registerPlugin */
  const char* (*get_plugin_config)(const void* model, int instance, const char* key); /* mj_getPluginConfig */
  void (*error)(const char* format, ...);                                             /* mju_error */
} skf_mujoco;

/* Adds the plugin "skewfield.sdf", whose key "file" names a distance field. Only the first call does anything. */
SKF_API skf_status skf_register_mujoco(const skf_mujoco* functions);

/* ---- Open files ---- */

/* For reading several grids or frames of one file. The models that are opened from it share one cache of what has been
 * decoded, so a frame is not decoded again for each later one that rests on it. Any number of threads may use one at
 * once, but none may be using it when it is closed. Each function that returns a status gives SKF_WRONG_USAGE for a
 * null pointer that it needs. */
typedef struct skf_file skf_file;

/* `*file` receives a file that the caller must give to skf_file_close, or null on failure. Returns SKF_FAILED if it is
 * missing, damaged or from a later version. */
SKF_API skf_status skf_file_open(const char* path, skf_file** file);
/* The same, from a whole file of `size` bytes in memory. The caller may free them once the call returns. `name` is
 * null, or what messages call it. */
SKF_API skf_status skf_file_open_memory(const void* bytes, size_t size, const char* name, skf_file** file);
/* Its models stay whole, and keep the cache until the last is closed. It does nothing for null, and cannot fail. */
SKF_API void skf_file_close(skf_file* file);

/* A sequence's frame numbers, rising. The file owns them. They are 0 and null for any other file, or a null one. */
SKF_API size_t skf_file_frame_count(const skf_file* file);
SKF_API const int* skf_file_frames(const skf_file* file);
/* The grids of a volume, or of one frame of a sequence; any other file has none. `frame` and the failures are as for
 * skf_open. `*name` receives the label by which a model of that grid is opened. The file owns the text. */
SKF_API skf_status skf_file_grid_count(skf_file* file, const int* frame, size_t* count);
SKF_API skf_status skf_file_grid_name(skf_file* file, const int* frame, size_t index, const char** name);

/* Opens a model as skf_open_at does. `time` is null unless the file is a sequence. */
SKF_API skf_status skf_file_model(skf_file* file, const char* grid, const double* time, skf_model** model);

/* The cache holds bricks of voxels, what later frames are decoded from, and density fields. Its budget is 800 MiB until
 * it is set; a lower one takes effect at once. Any budget gives the same answers. It does not count what is in use: the
 * bricks of a query, or a field that an open model or the latest one holds. */
SKF_API skf_status skf_file_set_cache_budget(skf_file* file, size_t bytes);
/* How much of the budget is taken, or 0 for a null file. */
SKF_API size_t skf_file_cache_bytes(const skf_file* file);

/* ---- Jobs ---- */

/* The result of a job. It never changes, so any number of threads may read one. */
typedef struct skf_report skf_report;

/* Is told a stage's name, which lasts for the call, and how much of the stage is done, from 0 to 1. It may be called on
 * any thread, but on one at a time. It returns nonzero to cancel. A fit of one model that has begun training then
 * writes its best result, and succeeds with "interrupted" in its report. */
typedef int (*skf_progress)(void* user, const char* stage, double done);

/* Each runs the command of its name, and returns when that ends. `flags` are the command's, ended by a null pointer,
 * such as {"--psnr", "46", NULL}. `user` is passed to `progress`. `flags`, `progress` and `report` may be null, and no
 * argument is kept. `*report` receives a report that the caller must give to skf_report_free, or null on failure. Jobs
 * may run side by side, but one is refused if another is writing its output.
 *
 * They return SKF_WRONG_USAGE where the command would exit with 2, SKF_FAILED where it would exit with 1, and
 * SKF_CANCELLED if `progress` stopped them before there was a result. An output file appears whole or not at all.
 *
 * Where the command would exit with 3 they succeed: the report has "target_met" false, and a note for each miss. Such a
 * fit replaces no file, so read "output" in the report for where its model is. */
SKF_API skf_status skf_fit(const char* input, const char* model, const char* const* flags, skf_progress progress,
                           void* user, skf_report** report);
SKF_API skf_status skf_bake(const char* model, const char* output, const char* const* flags, skf_progress progress,
                            void* user, skf_report** report);
/* The same for any command, such as {"info", "cloud.skf", NULL}. */
SKF_API skf_status skf_run(const char* const* words, skf_progress progress, void* user, skf_report** report);

/* What the command would print, with and without --json. The report owns the text. It is empty for a null report. */
SKF_API const char* skf_report_json(const skf_report* report);
SKF_API const char* skf_report_text(const skf_report* report);
/* Frees a report and its text. It does nothing for null, and cannot fail. */
SKF_API void skf_report_free(skf_report* report);

/* ---- Jobs on arrays ---- */

typedef enum skf_type { SKF_UINT8, SKF_UINT16, SKF_UINT32, SKF_HALF, SKF_FLOAT, SKF_DOUBLE } skf_type;

/* Numbers with nothing between them, whose last axis changes fastest. */
typedef struct skf_array {
  const void* data;
  skf_type type;
  size_t axes;
  size_t shape[4];
} skf_array;

typedef enum skf_source_kind {
  SKF_PATH,    /* `name` is whatever the command takes */
  SKF_MESH,    /* `values` are doubles, [vertex][3]. `faces` are SKF_UINT32, [face][corner], and count from 0 */
  SKF_VOXELS,  /* `values` are floats, [x][y][z] or [x][y][z][3], of a grid called `name`. Its zeros are inactive */
  SKF_PIXELS,  /* `values` are [row][column] or [row][column][1 to 4]: sRGB in 8 or 16 bits, with straight alpha, or
                  linear half floats or floats, premultiplied */
  SKF_ROWS,    /* `values` are doubles, [row][column]. `columns` is null, or names each and ends with a null pointer */
  SKF_POINTS,  /* `values` are doubles, [point][3], or [point][6] with normals */
  SKF_FORMULA, /* a solid that is where `formula` is negative, within `bounds` */
  SKF_MODEL,   /* `values` are SKF_UINT8, [byte]: a .skf file, for the solid that it holds */
  SKF_STEPS    /* `steps` are those of the command "combine", ended by a null pointer. It starts from the first of
                  `operands`, and each step that names a solid takes the next, whatever its word */
} skf_source_kind;

/* Writes a value for each of `count` points of three doubles. It may be called on any thread, but on one at a time. It
 * returns nonzero to make the job fail. */
typedef int (*skf_formula)(void* user, const double* points, size_t count, double* values);

/* What a model is fitted to, or measured against. Only the members that its kind names are read, and none is kept. */
typedef struct skf_source {
  skf_source_kind kind;
  const char* name;
  skf_array values, faces;
  double spacing[3], origin[3]; /* of voxels: their sides, and the centre of the first */
  const char* const* columns;
  skf_formula formula;
  void* user;       /* for the formula */
  double bounds[6]; /* the lowest x, y and z, then the highest */
  const char* const* steps;
  const struct skf_source* operands;
  size_t operand_count;
} skf_source;

/* As skf_fit. If `model` is null, the report's array holds the bytes of its file, and nothing is written. A sequence or
 * photos must have a path for it. */
SKF_API skf_status skf_fit_source(const skf_source* source, const char* model, const char* const* flags,
                                  skf_progress progress, void* user, skf_report** report);
/* Runs "info", "bake", "render", "eval" or "verify" on an open file, and fails as skf_run does. `source` and `output`
 * are null unless the command takes them. If `output` is null for "render", or for the "bake" of an image or a distance
 * field, the report's array holds what a .npy would. */
SKF_API skf_status skf_file_run(skf_file* file, const char* command, const skf_source* source, const char* output,
                                const char* const* flags, skf_progress progress, void* user, skf_report** report);
/* Writes an open file as a fit would. Unless `overwrite` is nonzero, it returns SKF_FAILED rather than replace a
 * sequence that has frames which this model lacks. */
SKF_API skf_status skf_file_save(skf_file* file, const char* output, int overwrite);
/* The report owns the numbers. With none, or for a null report, the array has no axes. */
SKF_API skf_array skf_report_array(const skf_report* report);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
