// Resolves the paths of a live stage. Most renderers open a resolved path themselves, so it must be a real .vdb.
#include <pxr/base/arch/stackTrace.h>
#include <pxr/base/arch/symbols.h>
#include <pxr/base/tf/diagnostic.h>
#include <pxr/base/tf/stringUtils.h>
#include <pxr/usd/ar/defineResolver.h>
#include <pxr/usd/ar/filesystemAsset.h>

#include "held_frames.hpp"

PXR_NAMESPACE_USING_DIRECTIVE
using skewfield::usd::HeldFrames;
using skewfield::usd::LivePath;

namespace {

/// Who wants a path resolved.
enum class Caller {
  Reader,  ///< anyone who may open it
  Lister,  ///< goes through every time sample, and opens none
  Storm    ///< reads the model itself
};

/// Deep enough to reach past Hydra's scene indices.
constexpr size_t kCallsSearched = 64;

Caller callerAt(uintptr_t address) {
  static std::mutex mutex;
  // To name an address takes a search of its library's symbols, and a flattened shot asks about the same ones each
  // frame.
  static std::map<uintptr_t, Caller> known;
  const std::lock_guard lock(mutex);
  const auto [entry, added] = known.try_emplace(address, Caller::Reader);
  std::string name;
  // NOLINTNEXTLINE(performance-no-int-to-ptr): USD gives addresses as numbers
  if (!added || !ArchGetAddressInfo(reinterpret_cast<void*>(address), nullptr, nullptr, &name, nullptr))
    return entry->second;
  const auto has = [&](const char* mangled) { return TfStringContains(name, mangled); };
  if (has("8UsdStage7Flatten") || has("UsdUtilsComputeAllDependencies")) entry->second = Caller::Lister;
  if (has("9HdStField4Sync") && TfType::FindByName("SkewfieldFieldData")) entry->second = Caller::Storm;
  return entry->second;
}

/// USD makes the very same calls of a resolver for all three, so only the stack tells them apart. A caller that is not
/// recognised gets a file, which is slower but never wrong.
Caller currentCaller() {
  std::vector<uintptr_t> addresses;
  ArchGetStackFrames(kCallsSearched, &addresses);
  for (const uintptr_t address : addresses) {
    if (const Caller caller = callerAt(address); caller != Caller::Reader) return caller;
  }
  return Caller::Reader;
}

}  // namespace

/// The model's own path goes through the host's resolver, so a studio's asset system can find it.
class SkewfieldResolver final : public ArResolver {
  std::string _CreateIdentifier(const std::string& assetPath, const ArResolvedPath& anchor) const override {
    LivePath path = LivePath::parse(assetPath);
    // No layer lies inside a model, so an anchor that does has nothing beside it.
    const bool inModel = TfStringStartsWith(TfStringToLower(anchor), "skewfield:");
    path.model = ArGetResolver().CreateIdentifier(path.model, inModel ? ArResolvedPath() : anchor);
    return path.text();
  }

  ArResolvedPath _Resolve(const std::string& assetPath) const override {
    LivePath path = LivePath::parse(assetPath);
    path.model = ArGetResolver().Resolve(path.model);
    if (path.model.empty()) return {};
    try {
      const Caller caller = currentCaller();
      return ArResolvedPath(caller == Caller::Lister  ? path.model
                            : caller == Caller::Storm ? path.text()
                                                      : frames_.fileOf(path));
    } catch (const std::exception& error) {
      TF_RUNTIME_ERROR("Skewfield: %s", error.what());
      return {};
    }
  }

  std::string _GetExtension(const std::string& /*assetPath*/) const override { return "skf"; }

  std::shared_ptr<ArAsset> _OpenAsset(const ArResolvedPath& path) const override {
    return ArFilesystemAsset::Open(ArResolvedPath(LivePath::parse(path).model));
  }

  std::string _CreateIdentifierForNewAsset(const std::string& assetPath, const ArResolvedPath& anchor) const override {
    return _CreateIdentifier(assetPath, anchor);
  }
  ArResolvedPath _ResolveForNewAsset(const std::string& /*assetPath*/) const override { return {}; }
  std::shared_ptr<ArWritableAsset> _OpenAssetForWrite(const ArResolvedPath& /*path*/,
                                                      WriteMode /*mode*/) const override {
    return nullptr;
  }

  mutable HeldFrames frames_;
};

PXR_NAMESPACE_OPEN_SCOPE
AR_DEFINE_RESOLVER(SkewfieldResolver, ArResolver)
PXR_NAMESPACE_CLOSE_SCOPE
