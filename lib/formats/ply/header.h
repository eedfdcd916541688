#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ssao::ply {

enum class Type : std::uint8_t { Int8, Uint8, Int16, Uint16, Int32, Uint32, Int64, Uint64, Float, Double };
enum class Storage : std::uint8_t { Text, LittleEndian, BigEndian };

std::size_t sizeOf(Type type);

/// Calls `visit` with a zero of the type, and gives what that gives.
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
  std::string name;  ///< In lower case.
  Type type = Type::Float;
  std::optional<Type> countType;  ///< If it is a list.
  std::string spelling = {};      ///< The name as the file has it.
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  std::vector<Property> properties;
  std::string spelling = {};

  /// The index of the first property that has one of these names.
  [[nodiscard]] std::optional<std::size_t> find(std::initializer_list<std::string_view> names,
                                                bool isList = false) const;
};

struct Header {
  Storage storage = Storage::Text;
  std::vector<Element> elements;
  std::vector<std::string> textures;
  std::vector<std::string> comments;  ///< Whole lines.
  std::size_t size = 0;               ///< In bytes.
};

/// Throws ReadError.
Header readHeader(std::string_view bytes);

}  // namespace ssao::ply
