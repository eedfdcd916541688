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

struct Property {
  std::string name;  ///< In lower case.
  Type type = Type::Float;
  std::optional<Type> countType;  ///< If it is a list.
};

struct Element {
  std::string name;
  std::uint64_t count = 0;
  std::vector<Property> properties;

  /// The index of the first property that has one of these names.
  [[nodiscard]] std::optional<std::size_t> find(std::initializer_list<std::string_view> names,
                                                bool isList = false) const;
};

struct Header {
  Storage storage = Storage::Text;
  std::vector<Element> elements;
  std::vector<std::string> textures;
  std::size_t size = 0;  ///< In bytes.
};

/// Throws ReadError.
Header readHeader(std::string_view bytes);

}  // namespace ssao::ply
