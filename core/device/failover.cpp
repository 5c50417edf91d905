#include "core/device/failover.hpp"

#include "core/device/twin.hpp"
#include "core/rays/ray_backend.hpp"
#include "core/spline/spline_field.hpp"
#include "core/spline/spline_solver.hpp"

namespace skewfield {
namespace {

/// A copy waits for the device, and the steps since the last are repeated after a failure.
constexpr size_t kUpdatesPerCopy = 128;

class TwinEvaluator final : public Evaluator {
 public:
  TwinEvaluator(const DevicePair& pair, Twin<Evaluator>::Make make) : twin_(pair, std::move(make)) {}

  void evaluate(std::span<const float> points, std::span<float> values, std::span<float> gradients) const override {
    twin_.use([&](const Evaluator& evaluator) { evaluator.evaluate(points, values, gradients); });
  }

 private:
  Twin<Evaluator> twin_;
};

class TwinRayRenderer final : public RayRenderer {
 public:
  TwinRayRenderer(const DevicePair& pair, Twin<RayRenderer>::Make make) : twin_(pair, std::move(make)) {}

  void trace(std::span<const Ray> rays, std::span<RayResult> results) const override {
    twin_.use([&](const RayRenderer& renderer) { renderer.trace(rays, results); });
  }

 private:
  Twin<RayRenderer> twin_;
};

/// Writes to both, since samples cannot be fetched from a device that has failed.
class TwinPool final : public SamplePool {
 public:
  TwinPool(const DevicePair& pair, SampleLayout layout, size_t capacity)
      : pair_(pair), second_(pair.spare().pool(layout, capacity)) {
    pair.tryOnDevice([&] { first_ = pair.device().pool(layout, capacity); });
  }

  void write(size_t first, const Samples& samples) override {
    second_->write(first, samples);
    pair_.tryOnDevice([&] { first_->write(first, samples); });
  }
  static Batch onCurrent(Batch batch) {
    const auto& pool = dynamic_cast<const TwinPool&>(*batch.pool);
    batch.pool = pool.pair_.failed() ? pool.second_.get() : pool.first_.get();
    return batch;
  }

 private:
  const DevicePair& pair_;
  std::unique_ptr<SamplePool> first_, second_;
};

void download(Trainer& trainer, std::vector<Field>& fields) { trainer.downloadParameters(fields[0].parameters()); }
void download(RayTrainer& rays, std::vector<Field>& fields) {
  rays.downloadParameters(fields[0].parameters(), fields[1].parameters());
}

/// A Trainer or RayTrainer, with a copy of its fields and the calls since that was made.
template <typename T>
class Journal {
 public:
  using Call = std::function<void(T&)>;
  using Make = std::function<std::unique_ptr<T>(const Backend&, const std::vector<Field>&)>;

  Journal(const DevicePair& pair, std::vector<Field> fields, const Make& make)
      : pair_(pair), copy_(std::move(fields)), twin_(pair, [this, make](const Backend& backend) {
          std::unique_ptr<T> made = make(backend, copy_);
          for (const Call& call : calls_) call(*made);
          return made;
        }) {}

  const Twin<T>& twin() const { return twin_; }
  void change(Call call) {
    twin_.use(call);
    if (!pair_.failed()) calls_.push_back(std::move(call));
  }
  /// For a change that leaves no gradient that matters, so that a copy may be made.
  void update(Call call) {
    change(std::move(call));
    if (++updates_ % kUpdatesPerCopy != 0) return;
    pair_.tryOnDevice([&] {
      std::vector<Field> latest = copy_;
      download(twin_.current(), latest);
      copy_ = std::move(latest);
      calls_.clear();
    });
  }

 private:
  const DevicePair& pair_;
  std::vector<Field> copy_;
  std::vector<Call> calls_;
  size_t updates_ = 0;
  Twin<T> twin_;
};

class TwinTrainer final : public Trainer {
 public:
  TwinTrainer(const DevicePair& pair, const Field& field, size_t largestBatch)
      : journal_(pair, {field}, [largestBatch](const Backend& backend, const std::vector<Field>& copy) {
          return backend.trainer(copy[0], largestBatch);
        }) {}

  void forwardBackward(const Batch& batch) override {
    journal_.change([batch](Trainer& trainer) { trainer.forwardBackward(TwinPool::onCurrent(batch)); });
  }
  void update(std::span<const GroupUpdate> groups) override {
    journal_.update([own = std::vector(groups.begin(), groups.end())](Trainer& trainer) { trainer.update(own); });
  }
  void downloadParameters(std::span<float> parameters) override {
    journal_.twin().use([&](Trainer& trainer) { trainer.downloadParameters(parameters); });
  }
  void downloadGradients(std::span<float> gradients) override {
    journal_.twin().use([&](Trainer& trainer) { trainer.downloadGradients(gradients); });
  }

 private:
  Journal<Trainer> journal_;
};

/// The patches' errors are lost with the device, and are soon learned again. So are the hits, from the repeated steps.
class TwinRaySource final : public RaySource {
 public:
  TwinRaySource(const DevicePair& pair, const PhotoTable& photos)
      : twin_(pair, [this, &photos](const Backend& backend) {
          std::unique_ptr<RaySource> made = backend.raySource(photos);
          if (!uses_.empty()) made->correct(uses_);
          return made;
        }) {}

  RaySource& current() const { return twin_.current(); }
  void correct(std::span<const PhotoUse> uses) override {
    uses_.assign(uses.begin(), uses.end());
    twin_.use([&](RaySource& source) { source.correct(uses); });
  }
  const Hits& downloadHits() override {
    const Hits* hits = nullptr;
    twin_.use([&](RaySource& source) {
      if (catchUp) catchUp();
      hits = &source.downloadHits();
    });
    return *hits;
  }

  /// Has the latest trainer repeat its steps, if the device has failed.
  std::function<void()> catchUp;

 private:
  std::vector<PhotoUse> uses_;
  Twin<RaySource> twin_;
};

class TwinRayTrainer final : public RayTrainer {
 public:
  TwinRayTrainer(const DevicePair& pair, const Field& field, const ViewShader& shader, size_t largestBatch)
      : pair_(pair),
        journal_(pair, {field, shader.network},
                 [this, seen = shader.seen, largestBatch](const Backend& backend, const std::vector<Field>& copy) {
                   std::unique_ptr<RayTrainer> made = backend.rayTrainer(copy[0], {copy[1], seen}, largestBatch);
                   if (medium_ != nullptr) made->enter(*medium_);
                   return made;
                 }) {}
  ~TwinRayTrainer() override {
    if (source_ != nullptr) source_->catchUp = nullptr;
  }

  void enter(const Medium& medium) override {
    medium_ = &medium;
    journal_.twin().use([&](RayTrainer& rays) { rays.enter(medium); });
    enteredSpare_ = pair_.failed();
  }
  void forwardBackward(RaySource& source, const RayStep& step) override {
    source_ = &dynamic_cast<TwinRaySource&>(source);
    source_->catchUp = [this] { journal_.twin().current(); };
    journal_.change([from = source_, step](RayTrainer& rays) { rays.forwardBackward(from->current(), step); });
  }
  void downloadReport(RayReport& report) override {
    journal_.twin().use([&](RayTrainer& rays) { rays.downloadReport(report); });
  }
  /// If marks were lost, every cell counts as marked.
  Occupancy downloadMarks() override {
    Occupancy marks;
    journal_.twin().use([&](RayTrainer& rays) { marks = rays.downloadMarks(); });
    return pair_.failed() && !enteredSpare_ ? medium_->occupancy : marks;
  }
  void update(std::span<const GroupUpdate> groups, const GroupUpdate& shader) override {
    journal_.update(
        [own = std::vector(groups.begin(), groups.end()), shader](RayTrainer& rays) { rays.update(own, shader); });
  }
  void downloadParameters(std::span<float> field, std::span<float> shader) override {
    journal_.twin().use([&](RayTrainer& rays) { rays.downloadParameters(field, shader); });
  }
  void downloadGradients(std::span<float> field, std::span<float> shader) override {
    journal_.twin().use([&](RayTrainer& rays) { rays.downloadGradients(field, shader); });
  }

 private:
  const DevicePair& pair_;
  const Medium* medium_ = nullptr;
  TwinRaySource* source_ = nullptr;
  bool enteredSpare_ = false;
  Journal<RayTrainer> journal_;
};

/// Fetches the residuals after every sweep, so that they always match the caller's terms.
class TwinSplineSolver final : public SplineSolver {
 public:
  explicit TwinSplineSolver(const DevicePair& pair)
      : pair_(pair), twin_(pair, [this](const Backend& backend) {
          std::unique_ptr<SplineSolver> made = backend.splineSolver();
          if (!samples_.x.empty()) made->setSamples(samples_);
          return made;
        }) {}

  void setSamples(const SplineSamples& samples) override {
    samples_ = samples;
    twin_.use([&](SplineSolver& solver) { solver.setSamples(samples); });
  }
  void sweep(const Columns& columns, const TermRule& rule, std::span<TermState> states) override {
    const bool done = pair_.tryOnDevice([&] {
      std::vector<TermState> swept(states.begin(), states.end());
      residuals_.resize(samples_.residuals.size());
      twin_.current().sweep(columns, rule, swept);
      twin_.current().downloadResiduals(residuals_);
      samples_.residuals.swap(residuals_);
      std::ranges::copy(swept, states.begin());
    });
    if (!done) twin_.current().sweep(columns, rule, states);
  }
  void downloadResiduals(std::span<float> residuals) override {
    if (pair_.failed()) return twin_.current().downloadResiduals(residuals);
    std::copy_n(samples_.residuals.begin(), residuals.size(), residuals.begin());
  }

 private:
  const DevicePair& pair_;
  SplineSamples samples_;
  std::vector<float> residuals_;
  Twin<SplineSolver> twin_;
};

class FailoverBackend final : public Backend {
 public:
  FailoverBackend(std::unique_ptr<Backend> device, std::unique_ptr<Backend> spare, Monitor monitor)
      : pair_(std::move(device), std::move(spare), std::move(monitor)) {}

  std::string name() const override { return pair_.current().name(); }
  FullBatches fullBatches() const override { return pair_.current().fullBatches(); }
  std::unique_ptr<Evaluator> evaluator(const Field& field) const override {
    return std::make_unique<TwinEvaluator>(pair_,
                                           [&field](const Backend& backend) { return backend.evaluator(field); });
  }
  std::unique_ptr<SamplePool> pool(SampleLayout layout, size_t capacity) const override {
    return std::make_unique<TwinPool>(pair_, layout, capacity);
  }
  std::unique_ptr<Trainer> trainer(const Field& field, size_t largestBatch) const override {
    return std::make_unique<TwinTrainer>(pair_, field, largestBatch);
  }
  std::unique_ptr<RayRenderer> rayRenderer(const Field& field, const ViewShader* shader,
                                           const Medium& medium) const override {
    return std::make_unique<TwinRayRenderer>(pair_, [&field, shader, &medium](const Backend& backend) {
      return backend.rayRenderer(field, shader, medium);
    });
  }
  std::unique_ptr<RaySource> raySource(const PhotoTable& photos) const override {
    return std::make_unique<TwinRaySource>(pair_, photos);
  }
  std::unique_ptr<RayTrainer> rayTrainer(const Field& field, const ViewShader& shader,
                                         size_t largestBatch) const override {
    return std::make_unique<TwinRayTrainer>(pair_, field, shader, largestBatch);
  }
  std::unique_ptr<Evaluator> splineEvaluator(const SplineField& field) const override {
    return std::make_unique<TwinEvaluator>(pair_,
                                           [field](const Backend& backend) { return backend.splineEvaluator(field); });
  }
  std::unique_ptr<SplineSolver> splineSolver() const override { return std::make_unique<TwinSplineSolver>(pair_); }

 private:
  DevicePair pair_;
};

}  // namespace

std::unique_ptr<Backend> withFailover(std::unique_ptr<Backend> device, std::unique_ptr<Backend> spare,
                                      Monitor monitor) {
  return std::make_unique<FailoverBackend>(std::move(device), std::move(spare), std::move(monitor));
}

}  // namespace skewfield
