#include "formats/sniff.h"

#include <algorithm>
#include <array>

#include "base/read_file.h"
#include "base/text.h"

namespace ssao {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kObjectFile = "a compiler's object file, which shares the .obj extension";
constexpr std::string_view kBinaryData = "binary data";

struct Signature {
  std::string_view start;
  std::string_view kind;
};

constexpr std::array<Signature, 20> kSignatures = {{
    {"\x64\x86", kObjectFile},
    {"\x4c\x01", kObjectFile},
    {"\x64\xaa", kObjectFile},
    {"\0\0\xff\xff"sv, kObjectFile},
    {"\177ELF", kObjectFile},
    {"\xcf\xfa\xed\xfe", kObjectFile},
    {"BC\xc0\xde", kObjectFile},
    {"BLENDER", "a Blender file; export it as glTF or OBJ"},
    {"PXR-USDC", "a USD scene; convert it to glTF or OBJ"},
    {"#usda", "a USD scene; convert it to glTF or OBJ"},
    {"PK\x05\x06", "an empty ZIP archive"},
    {"\x1f\x8b", "a gzip archive; unpack it first"},
    {"BZh", "a bzip2 archive; unpack it first"},
    {"\3757zXZ", "an xz archive; unpack it first"},
    {"\x28\xb5\x2f\xfd", "a Zstandard archive; unpack it first"},
    {"7z\xbc\xaf", "a 7-Zip archive; unpack it first"},
    {"Rar!", "a RAR archive; unpack it first"},
    {"\x89PNG", "a PNG image"},
    {"\xff\xd8\xff", "a JPEG image"},
    {"%PDF", "a PDF document"},
}};

std::string_view kindBySignature(std::string_view bytes) {
  for (const Signature& signature : kSignatures) {
    if (bytes.starts_with(signature.start)) return signature.kind;
  }
  const std::string_view tarMagic = bytes.substr(std::min<std::size_t>(257, bytes.size()));
  if (tarMagic.starts_with("ustar\0"sv) || tarMagic.starts_with("ustar  \0"sv))
    return "a tar archive; unpack it first";
  return "";
}

std::string_view kindOf(std::string_view bytes) {
  if (const auto kind = kindBySignature(bytes); !kind.empty() && !isWavefrontText(bytes)) return kind;
  std::string_view head = trim(bytes.substr(0, 4096));
  if (head.starts_with('{')) return "JSON text that is not glTF";
  if (head.starts_with('<')) return "an HTML or XML page";

  // A few control characters turn up in text, such as the NUL that ends a C string in a comment.
  head = head.substr(0, head.find_last_not_of('\0') + 1);
  const auto controls = static_cast<std::size_t>(std::ranges::count_if(
      head, [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < 0x1A); }));
  return controls > 2 && controls * 25 > head.size() ? kBinaryData : "";
}

}  // namespace

bool isWavefrontText(std::string_view bytes) {
  // An archive can hold an OBJ file as it is, but never without a NUL in the header before it.
  if (bytes.substr(0, 512).find('\0') != std::string_view::npos) return false;
  const std::string_view head = bytes.substr(0, 1U << 16U);
  for (const std::string_view line : {"\nv ", "\nv\t", "\rv ", "\nnewmtl ", "\rnewmtl "}) {
    if (head.find(line) != std::string_view::npos) return true;
  }
  return false;
}

bool isUnknownBinary(std::string_view bytes) {
  return kindOf(bytes) == kBinaryData;
}

std::optional<std::string> describeForeignFile(std::string_view bytes) {
  if (isLfsPointer(bytes)) return kLfsPointer;
  const std::string_view kind = kindOf(bytes);
  if (kind.empty()) return std::nullopt;
  return "it seems to be " + std::string(kind);
}

}  // namespace ssao
