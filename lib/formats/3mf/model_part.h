#pragma once

#include <glm/mat4x4.hpp>
#include <map>

#include "formats/3mf/package.h"
#include "formats/format.h"

namespace ssao::threemf {

/// A slicer's filament, from 1. 0 leaves the choice to the whole that it is a part of.
using Filament = std::uint16_t;

/// A component of an object, or an item of the build.
struct ObjectReference {
  std::string part;  ///< The key of the part that has the object.
  std::uint32_t object = 0;
  glm::dmat4 transform{1};
  bool isPrintable = true;
  Filament filament = 0;
};

struct Triangle {
  std::array<std::uint32_t, 3> corners;
  std::uint32_t group;                      ///< Of its properties; or kNoIndex.
  std::array<std::uint32_t, 3> properties;  ///< In that group, for each corner.
  std::uint32_t paintCode = kNoIndex;       ///< Among its object's codes.
  Filament filament = 0;
};

struct Object {
  std::string name;
  bool isSupport = false;
  std::vector<glm::dvec3> positions;
  std::vector<Triangle> triangles;
  std::vector<ObjectReference> components;
  std::vector<std::string> paintCodes;
  Filament filament = 0;
};

struct PropertyGroup {
  enum class Kind { BaseMaterials, Colours, Texcoords, MultiProperties };

  Kind kind = Kind::Colours;
  std::vector<glm::u8vec4> colours = {};
  std::vector<std::string> names = {};
  std::vector<glm::vec2> texcoords = {};
  std::uint32_t source = kNoIndex;          ///< The texture; or the group of the bottom layer,
  std::vector<std::uint32_t> indices = {};  ///< and which of its properties each entry takes.
};

/// One .model file of a package.
struct ModelPart {
  std::map<std::uint32_t, Object> objects;
  std::map<std::uint32_t, PropertyGroup> groups;
  std::map<std::uint32_t, TextureMap> textures;  ///< Each has the name of its part.
  std::vector<ObjectReference> build;
  double metresInUnit = 0.001;
  std::string application;  ///< The program that wrote it.
};

/// `stored` counts the triangles and vertices of all parts so far. Throws ReadError.
ModelPart readModelPart(Package& package, const std::string& key, const ReadContext& context,
                        glm::dvec2& storedCounts);

/// kNoIndex for a text that is none.
std::uint32_t readIndex(std::string_view text);

/// "#RRGGBB", with or without alpha. Anything else is no colour, and has an alpha of 0.
glm::u8vec4 readColour(std::string_view text);

}  // namespace ssao::threemf
