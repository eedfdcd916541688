#include "core/image/held_images.h"

#include <array>
#include <map>
#include <mutex>

#include "core/base/hash.h"
#include "ssao/error.h"

namespace ssao {
namespace {

constexpr std::string_view kHeldImagePrefix = "array:";

struct HeldImages {
  std::mutex mutex;
  std::map<std::string, std::weak_ptr<const HeldImage>> byName;
};

/// Returns the one list. It is never destroyed, because a job may outlive main().
HeldImages& heldImages() {
  static auto* const kImages = new HeldImages;
  return *kImages;
}

}  // namespace

std::shared_ptr<const HeldImage> holdImage(Image image) {
  Hash hash;
  hash.add(std::array{image.width, image.height, image.channels});
  std::visit([&](const auto& samples) { hash.add(samples); }, image.samples);
  const std::string name = std::string(kHeldImagePrefix) + hash.hex();
  const std::scoped_lock lock(heldImages().mutex);
  std::erase_if(heldImages().byName, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<const HeldImage> held = heldImages().byName[name].lock();
  if (!held)
    heldImages().byName[name] = held = std::make_shared<const HeldImage>(HeldImage{std::move(image), name});
  return held;
}

bool isHeldImageName(std::string_view name) {
  constexpr std::size_t kHashDigits = 16;
  return name.starts_with(kHeldImagePrefix) && name.size() == kHeldImagePrefix.size() + kHashDigits &&
         name.find_first_not_of("0123456789abcdef", kHeldImagePrefix.size()) == std::string_view::npos;
}

std::shared_ptr<const HeldImage> findHeldImage(const std::string& name) {
  const std::scoped_lock lock(heldImages().mutex);
  const auto found = heldImages().byName.find(name);
  if (auto held = found != heldImages().byName.end() ? found->second.lock() : nullptr) return held;
  throw FileError("the image '" + name +
                  "' was an array in memory, which is not here; give the array or a file");
}

}  // namespace ssao
