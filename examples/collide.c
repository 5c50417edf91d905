/* Drops balls on a distance field, and says where they are after two seconds.
 *
 *   cc collide.c -o collide $(pkg-config --cflags --libs skewfield-runtime) -lm
 *   ./collide statue.skf
 */
#include <math.h>
#include <skewfield.h>
#include <stdio.h>
#include <string.h>

enum { kSide = 16, kBalls = kSide * kSide, kSteps = 2000 };
static const double kStepSeconds = 0.001, kBounce = 0.3;

/* Pushes a ball out of the surface, and takes away its speed into it. */
static void bounce(double* position, double* velocity, const double* gradient, double depth) {
  const double length = sqrt(gradient[0] * gradient[0] + gradient[1] * gradient[1] + gradient[2] * gradient[2]);
  if (!(length > 0)) return;
  double inward = 0;
  for (int axis = 0; axis < 3; ++axis) inward -= velocity[axis] * gradient[axis] / length;
  for (int axis = 0; axis < 3; ++axis) {
    position[axis] += depth * gradient[axis] / length;
    velocity[axis] += (1 + kBounce) * fmax(inward, 0) * gradient[axis] / length;
  }
}

static skf_status drop(const skf_model* model) {
  static double positions[kBalls][3], velocities[kBalls][3], distances[kBalls], gradients[kBalls][3];
  static int touched[kBalls];
  double box[6];
  skf_status status = skf_bounds(model, box);
  if (status != SKF_OK) return status;
  const double height = box[4] - box[1], radius = height / 50;
  for (int ball = 0; ball < kBalls; ++ball) {
    const int column = ball % kSide, row = ball / kSide;
    positions[ball][0] = box[0] + (box[3] - box[0]) * (column + 0.5) / kSide;
    positions[ball][1] = box[4] + 2 * radius;
    positions[ball][2] = box[2] + (box[5] - box[2]) * (row + 0.5) / kSide;
  }

  double deepest = 0;
  for (int step = 0; step < kSteps && status == SKF_OK; ++step) {
    /* One call for all the balls: a batch costs far less for each point than single points do. */
    status = skf_evaluate(model, positions[0], kBalls, distances, gradients[0]);
    for (int ball = 0; ball < kBalls; ++ball) {
      const double depth = radius - distances[ball];
      if (depth > 0) bounce(positions[ball], velocities[ball], gradients[ball], depth);
      touched[ball] |= depth > 0;
      deepest = fmax(deepest, depth);
      velocities[ball][1] -= 2 * height * kStepSeconds;
      for (int axis = 0; axis < 3; ++axis) positions[ball][axis] += velocities[ball][axis] * kStepSeconds;
    }
  }
  int hits = 0, above = 0;
  for (int ball = 0; ball < kBalls; ++ball) {
    hits += touched[ball];
    above += positions[ball][1] > box[1];
  }
  printf("%d of %d balls hit it, and %d are still on it. None sank deeper than %.2f radii.\n", hits, kBalls, above,
         deepest / radius);
  return status;
}

int main(int count, char** arguments) {
  if (count != 2) {
    puts("usage: collide MODEL.skf");
    return 2;
  }
  skf_model* model = NULL;
  skf_status status = skf_open(arguments[1], NULL, NULL, &model);
  const int solid = status == SKF_OK && strcmp(skf_channel_name(model, 0), "distance") == 0;
  if (solid) status = drop(model);
  if (!solid || status != SKF_OK) {
    fputs(status == SKF_OK ? "The model is not a distance field." : skf_last_error(), stderr);
    fputc('\n', stderr);
  }
  skf_close(model);
  return solid && status == SKF_OK ? 0 : 1;
}
