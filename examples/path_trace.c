/* Path-traces a density field under a sun and a sky, by delta tracking, with the runtime alone.
 *
 *   skewfield fit smoke.vdb --storage field -o smoke.skf
 *   cc -O2 path_trace.c -o path_trace $(pkg-config --cflags --libs skewfield-runtime) -lm
 *   ./path_trace smoke.skf smoke.pgm
 */
#include <math.h>
#include <skewfield.h>
#include <stdint.h>
#include <stdio.h>

enum { kSide = 192, kSamples = 16, kCells = 24 };
/* The optical depth across the box at the mean of the bounds, and the share of light that a collision scatters. */
static const double kDepth = 20, kAlbedo = 0.9;
static const double kSun[3] = {-0.48, 0.8, 0.36}, kSunlight = 1.2, kSkylight = 0.12;

typedef struct {
  const skf_model* model;
  double box[6], scale; /* the scale turns density into extinction */
  float bounds[kCells][kCells][kCells];
  uint64_t seed;
  long queries, overs;
} Scene;

static double uniform(Scene* scene) {
  scene->seed = scene->seed * 6364136223846793005U + 1442695040888963407U;
  return ((double)(scene->seed >> 11) + 0.5) / 9007199254740992.0;
}

/* Moves a point of the box along a ray to its next real collision. Returns 0 if it leaves the box first. */
static int collide(Scene* scene, double* point, const double* way) {
  int cell[3];
  double side[3];
  for (int axis = 0; axis < 3; ++axis) {
    side[axis] = (scene->box[3 + axis] - scene->box[axis]) / kCells;
    cell[axis] = (int)fmin(fmax((point[axis] - scene->box[axis]) / side[axis], 0), kCells - 1);
  }
  for (;;) {
    int wall = 0;
    double toWall = INFINITY;
    for (int axis = 0; axis < 3; ++axis) {
      const double distance =
          (scene->box[axis] + (cell[axis] + (way[axis] > 0)) * side[axis] - point[axis]) / way[axis];
      if (way[axis] != 0 && distance < toWall) toWall = distance, wall = axis;
    }
    const double bound = scene->bounds[cell[2]][cell[1]][cell[0]];
    const double flight = bound > 0 ? -log(uniform(scene)) / (bound * scene->scale) : INFINITY;
    for (int axis = 0; axis < 3; ++axis) point[axis] += way[axis] * fmin(flight, toWall);
    if (flight >= toWall) {
      cell[wall] += way[wall] > 0 ? 1 : -1;
      if (cell[wall] < 0 || cell[wall] == kCells) return 0;
      continue;
    }
    /* One point at a time keeps this short. A renderer should pass many: each then costs far less. */
    double density = 0;
    skf_evaluate(scene->model, point, 1, &density, NULL);
    ++scene->queries;
    scene->overs += density > bound;
    if (uniform(scene) * bound < density) return 1;
  }
}

static double trace(Scene* scene, double* point) {
  double way[3] = {0, 0, -1}, light = 0;
  while (collide(scene, point, way)) {
    if (uniform(scene) > kAlbedo) return light;
    double shadow[3] = {point[0], point[1], point[2]};
    light += collide(scene, shadow, kSun) ? 0 : kSunlight / 2;
    const double height = 2 * uniform(scene) - 1, turn = 6.283185307179586 * uniform(scene);
    way[0] = sqrt(1 - height * height) * cos(turn), way[1] = height, way[2] = sqrt(1 - height * height) * sin(turn);
  }
  return light + kSkylight;
}

/* From the front, without perspective, as a grey Netpbm picture. */
static void draw(Scene* scene, FILE* file) {
  const double* box = scene->box;
  const double width = fmax(box[3] - box[0], box[4] - box[1]);
  double sum = 0, filled = 0;
  for (int cell = 0; cell < kCells * kCells * kCells; ++cell) {
    const float bound = scene->bounds[cell / kCells / kCells][cell / kCells % kCells][cell % kCells];
    sum += bound;
    filled += bound > 0;
  }
  scene->scale = kDepth * filled / sum / (box[5] - box[2]);
  fprintf(file, "P5 %d %d 255\n", kSide, kSide);
  for (int pixel = 0; pixel < kSide * kSide; ++pixel) {
    const int column = pixel % kSide, row = pixel / kSide;
    double light = 0;
    for (int sample = 0; sample < kSamples; ++sample) {
      double point[3] = {(box[0] + box[3]) / 2 + width * ((column + uniform(scene)) / kSide - 0.5),
                         (box[1] + box[4]) / 2 - width * ((row + uniform(scene)) / kSide - 0.5), box[5]};
      const int inside = point[0] > box[0] && point[0] < box[3] && point[1] > box[1] && point[1] < box[4];
      light += inside ? trace(scene, point) : kSkylight;
    }
    fputc((int)(255 * pow(fmin(light / kSamples, 1), 1 / 2.2)), file);
  }
}

int main(int count, char** arguments) {
  static Scene scene;
  const int cells[3] = {kCells, kCells, kCells};
  if (count != 3) {
    puts("usage: path_trace MODEL.skf PICTURE.pgm");
    return 2;
  }
  skf_model* model = NULL;
  if (skf_open(arguments[1], NULL, NULL, &model) != SKF_OK || skf_bounds(model, scene.box) != SKF_OK ||
      skf_density_bounds(model, cells, scene.bounds[0][0]) != SKF_OK) {
    fprintf(stderr, "%s\n", skf_last_error());
    skf_close(model);
    return 1;
  }
  scene.model = model;
  FILE* file = fopen(arguments[2], "wb");
  if (file != NULL) draw(&scene, file);
  skf_close(model);
  if (file == NULL || fclose(file) != 0) {
    perror(arguments[2]);
    return 1;
  }
  printf("Read the density at %ld points, of which %ld passed their bound.\n", scene.queries, scene.overs);
  return 0;
}
