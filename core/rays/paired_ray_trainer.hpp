#pragma once

#include "core/rays/ray_backend.hpp"

namespace skewfield {

/// A RayTrainer that leaves the parameters to two of its back end's own trainers.
template <typename OwnTrainer>
class PairedRayTrainer : public RayTrainer {
 public:
  PairedRayTrainer(std::unique_ptr<OwnTrainer> field, std::unique_ptr<OwnTrainer> shader)
      : field_(std::move(field)), shader_(std::move(shader)) {}

  void update(std::span<const GroupUpdate> groups, const GroupUpdate& shader) final {
    field_->update(groups);
    shader_->update({&shader, 1});
  }
  void downloadParameters(std::span<float> field, std::span<float> shader) final {
    field_->downloadParameters(field);
    shader_->downloadParameters(shader);
  }
  void downloadGradients(std::span<float> field, std::span<float> shader) final {
    field_->downloadGradients(field);
    shader_->downloadGradients(shader);
  }

 protected:
  OwnTrainer& fieldTrainer() const { return *field_; }
  OwnTrainer& shaderTrainer() const { return *shader_; }

 private:
  std::unique_ptr<OwnTrainer> field_, shader_;
};

}  // namespace skewfield
