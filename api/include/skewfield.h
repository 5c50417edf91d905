/* Skewfield's C interface.
 *
 * Two libraries provide it. libskewfield has all of it. libskewfield-runtime has all but the jobs at the end, and
 * links no OpenVDB, Embree or image library.
 *
 * No exception leaves a function, and none exits or prints. Text is UTF-8 or the file system's own bytes. */
#ifndef SKEWFIELD_H
#define SKEWFIELD_H

/* NOLINTBEGIN(modernize-*, readability-identifier-naming): this is C. */
#include <stddef.h>

#define SKF_API __attribute__((visibility("default")))

#ifdef __cplusplus
extern "C" {
#endif

typedef enum skf_status {
  SKF_OK = 0,
  SKF_FAILED = 1,      /* a file, the memory or the device is at fault */
  SKF_WRONG_USAGE = 2, /* no file could satisfy the arguments */
  SKF_CANCELLED = 3    /* the progress callback asked, and there is no result */
} skf_status;

/* Why this thread's latest failed call failed. It is never null, and lasts until the thread's next failure. */
SKF_API const char* skf_last_error(void);
SKF_API const char* skf_version(void);

/* ---- Queries ---- */

/* A distance field, a radiance field, or one grid of a volume. Any number of threads may use one at once. */
typedef struct skf_model skf_model;

/* `grid` is a name or a label such as "density[1]", or null if there is only one. `frame` is null unless the file is a
 * sequence. `*model` receives a model for skf_close, or null on failure. */
SKF_API skf_status skf_open(const char* path, const char* grid, const int* frame, skf_model** model);
/* The same from a whole file in memory, which is not needed afterwards. */
SKF_API skf_status skf_open_memory(const void* bytes, size_t size, const char* grid, const int* frame,
                                   skf_model** model);
/* Takes null too. */
SKF_API void skf_close(skf_model* model);

/* The numbers that each point gives: "distance"; "value"; "x", "y", "z"; or "density", "red", "green", "blue". */
SKF_API size_t skf_channel_count(const skf_model* model);
/* Null past the last. It lasts as long as the model. */
SKF_API const char* skf_channel_name(const skf_model* model, size_t channel);
/* The lowest x, y and z in the source's world, then the highest. An empty grid has them the wrong way round. */
SKF_API skf_status skf_bounds(const skf_model* model, double bounds[6]);

/* `points` has x, y and z for each of `count`. `values` receives the channels of each. `gradients` is null, or receives
 * three numbers for each: the gradient of the first channel. Distances are negative inside. A point that is not finite
 * gives NaN. A batch of thousands is shared among the cores; one of hundreds stays on the calling thread. */
SKF_API skf_status skf_evaluate(const skf_model* model, const double* points, size_t count, double* values,
                                double* gradients);
SKF_API skf_status skf_evaluate_float(const skf_model* model, const float* points, size_t count, float* values,
                                      float* gradients);

/* ---- Jobs ---- */

typedef struct skf_report skf_report;

/* Is told a stage's name and how much of it is done, from 0 to 1, by one thread at a time. It returns nonzero to
 * cancel. A fit of one model that has begun training then writes its best result, and succeeds with "interrupted" in
 * its report. */
typedef int (*skf_progress)(void* user, const char* stage, double done);

/* `flags` are those of the command of the same name, such as {"--psnr", "46", NULL}. `flags`, `progress` and `report`
 * may be null. `*report` receives a report for skf_report_free, or null on failure. Jobs may run side by side. */
SKF_API skf_status skf_fit(const char* input, const char* model, const char* const* flags, skf_progress progress,
                           void* user, skf_report** report);
SKF_API skf_status skf_bake(const char* model, const char* output, const char* const* flags, skf_progress progress,
                            void* user, skf_report** report);
/* Any command, such as {"info", "cloud.skf", NULL}. */
SKF_API skf_status skf_run(const char* const* words, skf_progress progress, void* user, skf_report** report);

/* What the command would print, with and without --json. They last as long as the report. */
SKF_API const char* skf_report_json(const skf_report* report);
SKF_API const char* skf_report_text(const skf_report* report);
/* Takes null too. */
SKF_API void skf_report_free(skf_report* report);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, readability-identifier-naming) */

#endif
