#pragma once

#include "api/model.hpp"

namespace skewfield::api {

void fitMesh(Job& job, const Path& input, const Path& output, const FitOptions& options);
void describeMesh(Job& job, const Path& path);
std::unique_ptr<Model> decodeSdfModel(std::string_view bytes);

}  // namespace skewfield::api
