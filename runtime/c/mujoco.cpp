// The MuJoCo plugin. It is given MuJoCo's functions, and reads none of its structures, so one build serves every
// version whose table of a plugin has this layout.
#include <atomic>
#include <map>
#include <shared_mutex>

#include "runtime/c/handles.hpp"

using namespace skewfield;

namespace {

/// MuJoCo's mjpPlugin, from version 3.2. A model and its data are opaque here.
struct PluginTable {
  const char* name;
  int attributeCount;
  const char* const* attributes;
  int capabilities, stage;
  int (*stateSize)(const void* model, int instance);
  void (*sensorSize)();
  int (*start)(const void* model, void* data, int instance);
  void (*destroy)(void* data, int instance);
  void (*copy)(void* to, const void* model, const void* from, int instance);
  void (*reset)(const void* model, double* state, void* own, int instance);
  void (*compute)(const void* model, void* data, int instance, int capability);
  void (*advance)(), (*visualise)(), (*actuate)();
  double (*distance)(const double* point, const void* data, int instance);
  void (*gradient)(double* gradient, const double* point, const void* data, int instance);
  double (*distanceToMesh)(const double* point, const double* attributes);
  void (*readAttributes)(double* attributes, const char** names, const char** values);
  void (*bounds)(double* centreAndHalves, const double* attributes);
};

constexpr int kSdfCapability = 1 << 3;
constexpr const char* kAttributes[] = {"file"};
/// MuJoCo meshes a plugin on a grid with this many cells along its three sides together.
constexpr double kMeshingCells = 300;
/// Cells around the model, so that the mesh closes.
constexpr double kMarginCells = 3;
/// A part that is thinner than a cell could fall between the grid's points, so it is meshed this many cells thicker on
/// each side. MuJoCo looks for contacts only within its mesh's box.
constexpr double kThickeningCells = 0.6;

skf_mujoco mujoco;

using OwnedModel = std::shared_ptr<skf_model>;

/// The model of each instance, in each mjData.
struct Instances {
  std::shared_mutex mutex;
  std::map<std::pair<const void*, int>, OwnedModel> models;
  std::atomic<uint64_t> changes = 1;
};

/// It is never destroyed, since an mjData may outlive static objects.
Instances& instances() {
  static auto* all = new Instances;
  return *all;
}

/// MuJoCo meshes a plugin straight after it reads the attributes, on the same thread.
thread_local OwnedModel modelToMesh;

/// False, with the last error set, unless it is a distance field.
bool openInto(OwnedModel& owned, const char* path) {
  skf_model* model = nullptr;
  if (path == nullptr || *path == '\0') {
    fail(SKF_WRONG_USAGE, "the key 'file' must name a .skf file");
    return false;
  }
  if (skf_open(path, nullptr, nullptr, &model) != SKF_OK) return false;
  return guarded([&] {
           owned.reset(model, skf_close);
           aboutFile(path, [&] { model->sampler->surface(); });
         }) == SKF_OK;
}

/// MuJoCo may leave by longjmp, so the caller must hold nothing that has a destructor.
void raiseLastError() { mujoco.error("skewfield.sdf: %s", skf_last_error()); }

/// Null takes the model away.
void assign(const void* data, int instance, OwnedModel model) {
  const std::unique_lock lock(instances().mutex);
  if (model) {
    instances().models[{data, instance}] = std::move(model);
  } else {
    instances().models.erase({data, instance});
  }
  ++instances().changes;
}

OwnedModel modelOf(const void* data, int instance) {
  const std::shared_lock lock(instances().mutex);
  const auto found = instances().models.find({data, instance});
  return found != instances().models.end() ? found->second : nullptr;
}

/// What a thread last asked of an instance. The solver asks for a point's distance and its gradient in turn.
struct Answer {
  const void* data = nullptr;
  int instance = 0;
  uint64_t changes = 0;
  const skf_model* model = nullptr;
  Vec3d point, gradient;
  double distance = 0;
};

const Answer& answerAt(const double* place, const void* data, int instance) {
  constexpr size_t kRemembered = 16;
  thread_local Answer answers[kRemembered];
  Answer& answer = answers[static_cast<size_t>(instance) % kRemembered];
  const uint64_t changes = instances().changes;
  const Vec3d point{place[0], place[1], place[2]};
  if (answer.data != data || answer.instance != instance || answer.changes != changes) {
    answer = {data, instance, changes, modelOf(data, instance).get()};
  } else if (answer.point == point) {
    return answer;
  }
  answer.point = point;
  if (skf_evaluate(answer.model, place, 1, &answer.distance, &answer.gradient.x) != SKF_OK) {
    answer.changes = 0;
    raiseLastError();
  }
  return answer;
}

bool startInstance(const void* model, void* data, int instance) {
  OwnedModel opened;
  return openInto(opened, mujoco.get_plugin_config(model, instance, kAttributes[0])) &&
         guarded([&] { assign(data, instance, opened); }) == SKF_OK;
}

Box3d boundsToMesh() {
  Box3d bounds;
  skf_bounds(modelToMesh.get(), &bounds.low.x);
  return bounds;
}

double meshingCell() { return dot(boundsToMesh().size(), Vec3d::all(1)) / (kMeshingCells - 6 * kMarginCells - 3); }

double distanceToMesh(const double* place, const double* /*attributes*/) {
  const double cell = meshingCell();
  double distance = 0, behind = 0;
  Vec3d normal;
  skf_evaluate(modelToMesh.get(), place, 1, &distance, &normal.x);
  if (std::abs(distance) > 2 * cell) return distance;
  const Vec3d through =
      Vec3d{place[0], place[1], place[2]} - normalised(normal) * (distance + 2 * kThickeningCells * cell);
  skf_evaluate(modelToMesh.get(), &through.x, 1, &behind, nullptr);
  return behind > cell / 100 ? distance - kThickeningCells * cell : distance;
}

constexpr PluginTable kPlugin{
    .name = "skewfield.sdf",
    .attributeCount = 1,
    .attributes = kAttributes,
    .capabilities = kSdfCapability,
    .stateSize = [](const void*, int) { return 0; },
    .start =
        [](const void* model, void* data, int instance) {
          if (startInstance(model, data, instance)) return 0;
          raiseLastError();
          return -1;
        },
    .destroy = [](void* data, int instance) { assign(data, instance, nullptr); },
    .copy = [](void* to, const void*, const void* from,
               int instance) { guarded([&] { assign(to, instance, modelOf(from, instance)); }); },
    .reset = [](const void*, double*, void*, int) {},
    .compute = [](const void*, void*, int, int) {},
    .distance = [](const double* point, const void* data,
                   int instance) { return answerAt(point, data, instance).distance; },
    .gradient =
        [](double* gradient, const double* point, const void* data, int instance) {
          const Vec3d normal = normalised(answerAt(point, data, instance).gradient);
          for (int axis = 0; axis < 3; ++axis) gradient[axis] = normal[axis];
        },
    .distanceToMesh = distanceToMesh,
    .readAttributes =
        [](double* attributes, const char**, const char** values) {
          attributes[0] = 0;
          if (!openInto(modelToMesh, values[0])) raiseLastError();
        },
    .bounds =
        [](double* centreAndHalves, const double*) {
          const Box3d box = boundsToMesh().padded(kMarginCells * meshingCell());
          for (int axis = 0; axis < 3; ++axis) {
            centreAndHalves[axis] = box.centre()[axis];
            centreAndHalves[3 + axis] = box.size()[axis] / 2;
          }
        }};

}  // namespace

skf_status skf_register_mujoco(const skf_mujoco* functions) {
  return guarded([&] {
    required(functions, "functions");
    if (functions->register_plugin == nullptr || functions->get_plugin_config == nullptr || functions->error == nullptr)
      throw UsageError("one of MuJoCo's functions is null");
    static std::once_flag registered;
    std::call_once(registered, [&] {
      mujoco = *functions;
      mujoco.register_plugin(&kPlugin);
    });
  });
}
