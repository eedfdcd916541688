// The contents of one .model file of a 3MF package (objects, property groups and build items), and its
// parser.
#pragma once

#include <glm/mat4x4.hpp>
#include <map>

#include "formats/3mf/package.h"
#include "formats/format.h"

namespace ssao::threemf {

/// The number of a slicer's filament, counted from 1. The value 0 means "inherit from the parent".
using Filament = std::uint16_t;

/// A reference that places an object: either a component of another object or an item of the build.
struct ObjectReference {
  std::string part;          ///< The normalised name of the model part that defines the object.
  std::uint32_t object = 0;  ///< The object's id within that part.
  glm::dmat4 transform{1};
  bool isPrintable = true;
  Filament filament = 0;
};

struct Triangle {
  std::array<std::uint32_t, 3> corners;
  std::uint32_t group;                      ///< The id of the triangle's property group, or kNoIndex.
  std::array<std::uint32_t, 3> properties;  ///< Each corner's index into the property group.
  std::uint32_t paintCode = kNoIndex;       ///< An index into Object::paintCodes, or kNoIndex.
  Filament filament = 0;
};

struct Object {
  std::string name;
  bool isSupport = false;
  std::vector<glm::dvec3> positions;
  std::vector<Triangle> triangles;
  std::vector<ObjectReference> components;
  std::vector<std::string> paintCodes;  ///< The slicer's paint for each painted triangle; see paint.h.
  Filament filament = 0;
};

/// A list of materials, colours or UVs that triangles refer to by index.
struct PropertyGroup {
  enum class Kind { BaseMaterials, Colours, Texcoords, MultiProperties };

  Kind kind = Kind::Colours;
  std::vector<glm::u8vec4> colours = {};
  std::vector<std::string> names = {};
  std::vector<glm::vec2> texcoords = {};
  /// For Texcoords, the id of the texture. For MultiProperties, the id of the bottom layer's group.
  std::uint32_t source = kNoIndex;
  /// For MultiProperties, each entry's index into the bottom layer's group.
  std::vector<std::uint32_t> indices = {};
};

/// The contents of one .model file of a package. The maps are keyed by resource id.
struct ModelPart {
  std::map<std::uint32_t, Object> objects;
  std::map<std::uint32_t, PropertyGroup> groups;
  std::map<std::uint32_t, TextureMap> textures;  ///< TextureMap::name is the name of the image's part.
  std::vector<ObjectReference> build;
  double metresPerUnit = 0.001;
  std::string application;  ///< The name of the program that wrote the file.
};

/// Parses the model part whose normalised name is `key`. It adds the part's triangles (x) and vertices (y) to
/// `storedCounts`, so that the size limits apply to all parts together. Throws ReadError.
ModelPart readModelPart(Package& package, const std::string& key, const ReadContext& context,
                        glm::dvec2& storedCounts);

/// Parses a non-negative integer. Returns kNoIndex if the text is not one.
std::uint32_t readIndex(std::string_view text);

/// Parses "#RRGGBB" as an opaque colour, and ignores any alpha digits after it. Any other text gives an alpha
/// of 0, which means "no colour".
glm::u8vec4 readColour(std::string_view text);

}  // namespace ssao::threemf
