#pragma once

#include "api/model.hpp"
#include "io/skf/container.hpp"

namespace skewfield::api {

void fitMesh(Job& job, const Path& input, const Path& output, const FitOptions& options);
void describeMesh(Job& job, const Path& path);
std::unique_ptr<Model> sdfModel(const io::Container& file);

}  // namespace skewfield::api
