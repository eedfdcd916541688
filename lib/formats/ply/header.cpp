#include "formats/ply/header.h"

#include <fmt/format.h>

#include <map>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "formats/common/word_reader.h"

namespace ssao::ply {
namespace {

Type parseType(std::string_view name, const WordReader& words) {
  static const std::map<std::string, Type> kTypes = {
      {"bool", Type::Uint8},    {"char", Type::Int8},     {"int8", Type::Int8},     {"uchar", Type::Uint8},
      {"uint8", Type::Uint8},   {"short", Type::Int16},   {"int16", Type::Int16},   {"ushort", Type::Uint16},
      {"uint16", Type::Uint16}, {"int", Type::Int32},     {"int32", Type::Int32},   {"uint", Type::Uint32},
      {"uint32", Type::Uint32}, {"int64", Type::Int64},   {"uint64", Type::Uint64}, {"float", Type::Float},
      {"float32", Type::Float}, {"double", Type::Double}, {"float64", Type::Double}};
  const auto found = kTypes.find(asciiLower(name));
  if (found == kTypes.end()) words.fail(fmt::format("'{}' is not a type of PLY", excerpt(name)));
  return found->second;
}

Property readProperty(WordReader& words) {
  Property property;
  std::string_view type = words.next();
  if (asciiLower(type) == "list") {
    property.countType = parseType(words.next(), words);
    type = words.next();
  }
  property.type = parseType(type, words);
  property.spelling = WordReader(words.restOfLine()).next();
  property.name = asciiLower(property.spelling);
  return property;
}

Element readElement(WordReader& words) {
  const std::string spelling(words.next());
  Element element{.name = asciiLower(spelling), .count = 0, .properties = {}, .spelling = spelling};
  const double count = words.number();
  if (!(count >= 0 && count < 1e15)) words.fail("the count of an element is out of range");
  element.count = static_cast<std::uint64_t>(count);
  return element;
}

Storage readStorage(WordReader& words) {
  const std::string name = asciiLower(words.next());
  if (name == "ascii") return Storage::Text;
  if (name == "binary_little_endian") return Storage::LittleEndian;
  if (name != "binary_big_endian") words.fail(fmt::format("'{}' is not a format of PLY", excerpt(name)));
  return Storage::BigEndian;
}

}  // namespace

std::size_t sizeOf(Type type) {
  return withType(type, [](auto zero) { return sizeof zero; });
}

std::optional<std::size_t> Element::find(std::initializer_list<std::string_view> names, bool isList) const {
  for (const std::string_view wanted : names) {
    for (std::size_t i = 0; i < properties.size(); ++i) {
      if (properties[i].name == wanted && properties[i].countType.has_value() == isList) return i;
    }
  }
  return std::nullopt;
}

Header readHeader(std::string_view bytes) {
  Header header;
  WordReader words(bytes);
  while (true) {
    const std::string_view word = words.next();
    if (word.empty()) words.fail("the PLY header has no end_header");
    const std::string keyword = asciiLower(word.substr(0, 16));
    if (keyword == "end_header") {
      header.size = word.data() + word.size() - bytes.data();
      break;
    }
    if (keyword == "format") header.storage = readStorage(words);
    if (keyword == "element") header.elements.push_back(readElement(words));
    if (keyword == "property" && header.elements.empty()) words.fail("a property comes before any element");
    if (keyword == "property") header.elements.back().properties.push_back(readProperty(words));
    const std::string_view line = words.restOfLine();
    if (keyword == "comment" || keyword == "obj_info")
      header.comments.push_back(fmt::format("{} {}", keyword, trim(line)));
    WordReader rest(line);
    if (keyword == "comment" && asciiLower(rest.next()) == "texturefile")
      header.textures.emplace_back(rest.restOfLine());
  }
  // Exactly one line end follows end_header. If the file's first line ends in a lone CR, an LF after the
  // header's last CR is already data.
  const std::size_t firstEnd = bytes.find_first_of("\r\n");
  const bool isLoneReturn = firstEnd < header.size && bytes[firstEnd] == '\r' &&
                            bytes[firstEnd + 1] != '\n' && bytes[firstEnd + 1] != '\r';
  const std::size_t lineEnd = bytes.find(isLoneReturn ? '\r' : '\n', header.size);
  header.size = lineEnd == std::string_view::npos ? bytes.size() : lineEnd + 1;
  return header;
}

}  // namespace ssao::ply
