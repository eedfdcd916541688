#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <utility>
#include <vector>

#include "scene/materials/material.h"
#include "ssao/error.h"

// Move-only owners of OpenGL objects. Their context must be current whenever one is made, used or destroyed.

namespace ssao::gl {

enum class ObjectKind { Texture, Buffer, VertexArray, Framebuffer, Query, Shader, Program };

unsigned generateObject(ObjectKind kind);
void deleteObject(ObjectKind kind, unsigned name);

/// While one lives, this thread's owners let their objects go without deleting them. That is for those of a
/// lost context: deleted by number, they would be those of whichever context is current.
class AbandonScope {
 public:
  AbandonScope();
  AbandonScope(const AbandonScope&) = delete;
  AbandonScope& operator=(const AbandonScope&) = delete;
  ~AbandonScope();
};

template <ObjectKind kKind>
class Object {
 public:
  Object() = default;
  explicit Object(unsigned name) : name_(name) {}
  Object(Object&& other) noexcept : name_(std::exchange(other.name_, 0)) {}
  Object& operator=(Object&& other) noexcept {
    std::swap(name_, other.name_);
    return *this;
  }
  ~Object() {
    if (name_ != 0) deleteObject(kKind, name_);
  }

  static Object generate() { return Object(generateObject(kKind)); }
  [[nodiscard]] unsigned get() const { return name_; }

 private:
  unsigned name_ = 0;
};

/// The GPU was reset during a render. The device itself is sound, and gets a new context for the next one.
class ResetError : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// Whether the GPU has been reset under the current context, as far as the driver tells.
bool wasReset();

/// Waits for the GPU. Throws DeviceError if it was reset, or any call since the last check failed.
void finish(const char* activity);

struct Format {
  int internal;
  unsigned channels;
  unsigned type;
};

extern const Format kR8, kRgba8, kSrgba8, kRg16, kRgb10A2, kR32f, kRg32f, kRgba32f, kDepth32f,
    kDepth32fStencil8;

/// A 2D texture. A `stride` counts the pixels from one row to the next; 0 means that rows are packed.
class Texture {
 public:
  Texture() = default;
  Texture(glm::ivec2 size, Format format, const void* pixels = nullptr, int stride = 0);

  /// Adds the next smaller mipmap level, of half the size rounded down.
  void addLevel(const void* pixels);

  /// Binds it for trilinear filtering, which needs all levels.
  void bindFiltered(int unit, const std::array<Wrap, 2>& wrap, bool magnifiesNearest) const;
  void bind(int unit) const;

  /// Without a margin of that many texels on each side.
  void read(void* pixels, int stride = 0, int margin = 0) const;

  explicit operator bool() const { return object_.get() != 0; }
  [[nodiscard]] const Format& format() const { return format_; }
  [[nodiscard]] unsigned name() const { return object_.get(); }
  [[nodiscard]] glm::ivec2 size() const { return size_; }

 private:
  void uploadNextLevel(const void* pixels, int stride);

  Object<ObjectKind::Texture> object_;
  glm::ivec2 size_{};
  Format format_{};
  int levels_ = 0;
};

/// Stays bound to `target`.
Object<ObjectKind::Buffer> makeBuffer(unsigned target, const void* bytes, std::size_t count);

/// Stays bound, with the viewport set to the textures' size. An absent texture leaves its output unused.
Object<ObjectKind::Framebuffer> makeFramebuffer(const std::vector<const Texture*>& colours,
                                                const Texture* depth = nullptr);

/// Runs the program in use once for each pixel of `target`, in strips of about `pixelsPerDraw`.
void drawFullscreen(const Texture& target, std::size_t pixelsPerDraw);

}  // namespace ssao::gl
