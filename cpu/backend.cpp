#include "cpu/backend.hpp"

#include "core/base/parallel.hpp"
#include "cpu/queries/backend.hpp"
#include "cpu/training/pool.hpp"
#include "cpu/training/ray_source.hpp"
#include "cpu/training/ray_trainer.hpp"
#include "cpu/training/spline_solver.hpp"

namespace skewfield::cpu {
namespace {

/// With fewer, a thread's share of a step is over in about the time that it takes to hand out.
constexpr size_t kRaySamplesPerThread = 3072;

class CpuBackend final : public Backend {
 public:
  std::string name() const override { return queries_->name(); }
  std::unique_ptr<Evaluator> evaluator(const Field& field) const override { return queries_->evaluator(field); }
  std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const ViewShader* shader,
                                           const Medium& medium) const override {
    return queries_->rayRenderer(field, shader, medium);
  }
  std::unique_ptr<Evaluator> splineEvaluator(const SplineField& field) const override {
    return queries_->splineEvaluator(field);
  }
  NodeEvaluator nodeEvaluator(const NodeTableView& table) const override { return queries_->nodeEvaluator(table); }

  FullBatches fullBatches() const override { return {.alongRays = kRaySamplesPerThread * threadCount()}; }
  std::unique_ptr<SamplePool> pool(SampleLayout layout, size_t capacity) const override {
    return std::make_unique<CpuPool>(layout, capacity);
  }
  std::unique_ptr<Trainer> trainer(const Field& field, size_t largestBatch) const override {
    return makeTrainer(kernels_, field, largestBatch);
  }
  std::unique_ptr<RaySource> raySource(const PhotoTable& photos) const override {
    return std::make_unique<CpuRaySource>(photos);
  }
  std::unique_ptr<RayTrainer> rayTrainer(const Field& field, const ViewShader& shader,
                                         size_t largestBatch) const override {
    return makeRayTrainer(queryKernels_, kernels_, field, shader, largestBatch);
  }
  std::unique_ptr<SplineSolver> splineSolver() const override { return makeSplineSolver(solverKernels_); }

 private:
  std::unique_ptr<QueryBackend> queries_ = makeQueryBackend();
  const QueryKernels& queryKernels_ = bestQueryKernels();
  const TrainingKernels& kernels_ = bestTrainingKernels();
  const SolverKernels& solverKernels_ = bestSolverKernels();
};

}  // namespace

std::unique_ptr<Backend> makeBackend() { return std::make_unique<CpuBackend>(); }

}  // namespace skewfield::cpu
