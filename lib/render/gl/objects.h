// Move-only owners of OpenGL objects, and helpers for drawing with them. An object's context must be current
// whenever the object is created, used or destroyed.

#pragma once

#include <array>
#include <glm/vec2.hpp>
#include <utility>
#include <vector>

#include "scene/materials/material.h"
#include "ssao/error.h"

namespace ssao::gl {

enum class ObjectKind { Texture, Buffer, VertexArray, Framebuffer, Query, Shader, Program };

unsigned generateObject(ObjectKind kind);
void deleteObject(ObjectKind kind, unsigned name);

/// While this scope exists, owners on this thread release their objects without deleting them. Use it for the
/// objects of a lost context: deleting them by name would delete the current context's objects instead.
class AbandonScope {
 public:
  AbandonScope();
  AbandonScope(const AbandonScope&) = delete;
  AbandonScope& operator=(const AbandonScope&) = delete;
  ~AbandonScope();
};

/// Owns one OpenGL object name, and deletes the object on destruction.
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

/// Thrown if the GPU was reset during a render. The device still works, and gets a new context for the next
/// render.
class ResetError : public DeviceError {
 public:
  using DeviceError::DeviceError;
};

/// Returns whether the driver reports a GPU reset for the current context.
bool wasReset();

/// Waits for the GPU. Throws DeviceError if it was reset, or if any call has failed since the last check.
/// `activity` completes the message, as in "OpenGL error 0x500 while drawing the model".
void finish(const char* activity);

/// A texture format: the internalformat, format and type arguments of glTexImage2D().
struct Format {
  int internal;
  unsigned channels;
  unsigned type;
};

extern const Format kR8, kRgba8, kSrgba8, kRg16, kRgb10A2, kR32f, kRg32f, kRgba32f, kDepth32f,
    kDepth32fStencil8;

/// A 2D texture. A `stride` is the number of pixels from one row to the next, or 0 for tightly packed rows.
class Texture {
 public:
  Texture() = default;
  Texture(glm::ivec2 size, Format format, const void* pixels = nullptr, int stride = 0);

  /// Uploads the next mip level, which has half the size of the last, rounded down.
  void addLevel(const void* pixels);

  /// Binds the texture with trilinear filtering. All mip levels must have been added.
  void bindFiltered(int unit, const std::array<Wrap, 2>& wrap, bool magnifiesNearest) const;
  void bind(int unit) const;

  /// Sets what a shader reads outside the texture. A new texture repeats.
  void setWrap(Wrap wrap) const;

  /// Copies the texture into `pixels`, without a border of `margin` texels on each side.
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

/// Creates a buffer that holds `count` bytes, and leaves it bound to `target`.
Object<ObjectKind::Buffer> makeBuffer(unsigned target, const void* bytes, std::size_t count);

/// Creates a framebuffer, leaves it bound, and sets the viewport to the textures' size. An empty Texture in
/// `colours` discards that shader output.
Object<ObjectKind::Framebuffer> makeFramebuffer(const std::vector<const Texture*>& colours,
                                                const Texture* depth = nullptr);

/// Runs the current program for each pixel of `target`, in strips of about `pixelsPerDraw` pixels.
void drawFullscreen(const Texture& target, std::size_t pixelsPerDraw);

}  // namespace ssao::gl
