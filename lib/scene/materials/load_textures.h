// Loads all the textures of a model, within a limit on their total size.
#pragma once

#include <map>
#include <mutex>
#include <tuple>

#include "core/settings/load_settings.h"
#include "scene/materials/texture.h"
#include "scene/model/metadata.h"

namespace ssao {

/// Remembers the decoded textures of one asset for as long as any model uses them. It is thread-safe.
class TextureCache {
 public:
  /// The file, the name and bytes of an embedded image, the use, and the longest side that the image may
  /// keep.
  using Key = std::tuple<std::filesystem::path, std::string, const std::string*, TextureUse, int>;

  /// Returns the texture for `key`, or null if no model has it.
  std::shared_ptr<const Texture> find(const Key& key) {
    const std::scoped_lock lock(mutex_);
    return textures_[key].lock();
  }
  void add(const Key& key, const std::shared_ptr<const Texture>& texture) {
    const std::scoped_lock lock(mutex_);
    textures_[key] = texture;
  }

 private:
  std::mutex mutex_;
  std::map<Key, std::weak_ptr<const Texture>> textures_;
};

/// Decodes each image that the settings need, once, and adds its path to the model's files. A missing or
/// broken image gives a warning and an untextured surface. `cache` may be null. Throws FileError if the
/// images together exceed the limit.
void loadTextures(SceneMetadata& model, const LoadSettings& settings, TextureCache* cache);

/// Returns the files that the materials' maps use, sorted and without duplicates.
std::vector<std::filesystem::path> listTextureFiles(const std::vector<Material>& materials);

}  // namespace ssao
