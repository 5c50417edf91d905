#pragma once

#include "api/model.hpp"
#include "codec/container/container.hpp"

namespace skewfield::api {

void fitMesh(Job& job, const Path& input, const Path& output, const FitOptions& options);
void describeMesh(Job& job, const Path& path);
std::unique_ptr<Model> sdfModel(const Container& file);

}  // namespace skewfield::api
