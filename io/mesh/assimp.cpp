#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>

#include "core/base/error.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"

namespace skewfield::io {
namespace {

using Matrix = aiMatrix4x4t<double>;

void addNode(const aiScene& scene, const aiNode& node, const Matrix& parent, MeshBuilder& builder) {
  const Matrix transform = parent * static_cast<Matrix>(node.mTransformation);
  const bool mirrored = transform.Determinant() < 0;
  std::vector<int64_t> corners;
  for (const unsigned index : std::span(node.mMeshes, node.mNumMeshes)) {
    const aiMesh& mesh = *scene.mMeshes[index];
    const auto first = static_cast<int64_t>(builder.vertexCount());
    for (const aiVector3D& vertex : std::span(mesh.mVertices, mesh.mNumVertices)) {
      const aiVector3t<double> moved = transform * aiVector3t<double>(vertex.x, vertex.y, vertex.z);
      builder.addVertex({moved.x, moved.y, moved.z});
    }
    for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
      corners.clear();
      for (const unsigned corner : std::span(face.mIndices, face.mNumIndices)) corners.push_back(first + corner);
      if (mirrored && !corners.empty()) std::reverse(corners.begin() + 1, corners.end());
      builder.addPolygon(corners);
    }
  }
  for (const aiNode* child : std::span(node.mChildren, node.mNumChildren)) addNode(scene, *child, transform, builder);
}

}  // namespace

Mesh parseWithAssimp(std::string_view bytes, const std::string& extension) {
  Assimp::Importer importer;
  const aiScene* scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_ValidateDataStructure, extension.c_str());
  if (scene == nullptr || scene->mRootNode == nullptr)
    throw Error("it cannot be read as {}: {}", extension, importer.GetErrorString());
  MeshBuilder builder;
  addNode(*scene, *scene->mRootNode, Matrix(), builder);
  return builder.finish();
}

}  // namespace skewfield::io
