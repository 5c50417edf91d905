#include <assimp/config.h>
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>

#include "core/base/error.hpp"
#include "io/mesh/mesh_builder.hpp"
#include "io/mesh/mesh_formats.hpp"
#include "io/mesh/units.hpp"
#include "io/text/text.hpp"

namespace skewfield::io {
namespace {

using Matrix = aiMatrix4x4t<double>;

void addNode(const aiScene& scene, const aiNode& node, const Matrix& parent, MeshBuilder& builder) {
  const Matrix transform = parent * static_cast<Matrix>(node.mTransformation);
  const bool mirrored = transform.Determinant() < 0;
  std::vector<int64_t> corners;
  for (const unsigned index : std::span(node.mMeshes, node.mNumMeshes)) {
    const aiMesh& mesh = *scene.mMeshes[index];
    builder.startObject(node.mName.C_Str());
    if (mesh.HasVertexColors(0) || scene.mMaterials[mesh.mMaterialIndex]->GetTextureCount(aiTextureType_DIFFUSE) > 0)
      builder.dropColours();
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

const aiScene& importScene(Assimp::Importer& importer, std::string_view bytes, const char* extension) {
  // A scene with no faces would get a mesh of its bones.
  importer.SetPropertyBool(AI_CONFIG_IMPORT_NO_SKELETON_MESHES, true);
  importer.SetPropertyBool(AI_CONFIG_IMPORT_COLLADA_IGNORE_UP_DIRECTION, true);
  const aiScene* scene =
      importer.ReadFileFromMemory(bytes.data(), bytes.size(), aiProcess_ValidateDataStructure, extension);
  if (scene == nullptr || scene->mRootNode == nullptr)
    throw Error("it cannot be read as {}: {}", extension, importer.GetErrorString());
  return *scene;
}

/// Releases of Assimp differ in which type they give a setting.
double fbxSetting(const aiScene& scene, const std::string& key, double fallback) {
  if (scene.mMetaData == nullptr) return fallback;
  if (float single = 0; scene.mMetaData->Get(key, single)) return parseNumber(fmt::format("{}", single)).value_or(NAN);
  if (int32_t whole = 0; scene.mMetaData->Get(key, whole)) return whole;
  scene.mMetaData->Get(key, fallback);
  return fallback;
}

}  // namespace

Mesh parseFbx(std::string_view bytes, const Monitor& monitor) {
  Assimp::Importer importer;
  const aiScene& scene = importScene(importer, bytes, "fbx");
  // The setting counts centimetres.
  const double metres = fbxSetting(scene, "UnitScaleFactor", 1) / 100, up = fbxSetting(scene, "UpAxis", 1);
  monitor.note(unitNote(metres, up == 2 ? 'z' : up == 0 ? 'x' : 'y'));
  Matrix scale;
  Matrix::Scaling(aiVector3t<double>(metres), scale);
  MeshBuilder builder;
  // An FBX has no transform at its root. Some releases of Assimp put their own turn and scale there.
  for (const aiNode* child : std::span(scene.mRootNode->mChildren, scene.mRootNode->mNumChildren))
    addNode(scene, *child, scale, builder);
  return builder.finish(monitor);
}

Mesh parseCollada(std::string_view bytes, const Monitor& monitor) {
  const CheckedCollada checked = checkCollada(bytes);
  Assimp::Importer importer;
  const aiScene& scene = importScene(importer, checked.utf8, "dae");
  MeshBuilder builder;
  addNode(scene, *scene.mRootNode, Matrix(), builder);
  monitor.note(checked.note);
  return builder.finish(monitor);
}

}  // namespace skewfield::io
