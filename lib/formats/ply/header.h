// Parses the header of a PLY file, which declares its elements (tables) and their properties (columns).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao::ply {

enum class Type : std::uint8_t { Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Float, Double };
enum class Storage : std::uint8_t { Text, LittleEndian, BigEndian };

/// Returns the size of a type in bytes.
std::size_t sizeOf(Type type);

/// Calls `visit` with a zero of the C++ type for `type`, and returns its result.
template <typename Visit>
auto withType(Type type, const Visit& visit) {
  if (type == Type::Float) return visit(float{});
  if (type == Type::Uint8) return visit(std::uint8_t{});
  if (type == Type::Int32) return visit(std::int32_t{});
  if (type == Type::Uint32) return visit(std::uint32_t{});
  if (type == Type::Int8) return visit(std::int8_t{});
  if (type == Type::Int16) return visit(std::int16_t{});
  if (type == Type::Uint16) return visit(std::uint16_t{});
  if (type == Type::Int64) return visit(std::int64_t{});
  if (type == Type::Uint64) return visit(std::uint64_t{});
  return visit(double{});
}

struct Property {
  std::string name;               ///< The name in lower case.
  Type type = Type::Float;        ///< The type of the value or, for a list, of its items.
  std::optional<Type> countType;  ///< The type of a list's length; empty for a scalar.
  std::string spelling = {};      ///< The name as the file spells it.
};

struct Element {
  std::string name;         ///< The name in lower case.
  std::uint64_t count = 0;  ///< The number of rows.
  std::vector<Property> properties;
  std::string spelling = {};  ///< The name as the file spells it.

  /// Returns the index of the property with the first of `names` that exists. `isList` chooses between list
  /// and scalar properties.
  [[nodiscard]] std::optional<std::size_t> find(std::initializer_list<std::string_view> names,
                                                bool isList = false) const;
};

struct Header {
  Storage storage = Storage::Text;
  std::vector<Element> elements;
  std::vector<std::string> textures;  ///< The file names from "comment TextureFile" lines.
  std::vector<std::string> comments;  ///< The whole comment and obj_info lines.
  std::size_t size = 0;               ///< The header's length in bytes, which is where the data starts.
};

/// Parses the header at the start of a PLY file. Throws ReadError.
Header readHeader(std::string_view bytes);

}  // namespace ssao::ply
