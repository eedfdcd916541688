#include "formats/common/sniff.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/platform/read_file.h"

namespace ssao {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kObjectFile = "a compiler's object file, which shares the .obj extension";
constexpr std::string_view kBinaryData = "binary data";

/// The bytes that a kind of file starts with, and the description of that kind for an error message.
struct Signature {
  std::string_view start;
  std::string_view kind;
};

constexpr std::string_view kUsd = "a USD scene; convert it to glTF or OBJ";
constexpr std::string_view kX3d = "an X3D scene; convert it to glTF or OBJ, for example with MeshLab";
constexpr std::string_view kBrep = "an OpenCASCADE BREP model; convert it to STEP, for example with FreeCAD";
constexpr std::string_view kPointCloud = "a PCD point cloud; convert it to PLY, for example with pcl_pcd2ply";

constexpr auto kSignatures = std::to_array<Signature>({
    {"\x64\x86", kObjectFile},
    {"\x4c\x01", kObjectFile},
    {"\x64\xaa", kObjectFile},
    {"\0\0\xff\xff"sv, kObjectFile},
    {"\177ELF", kObjectFile},
    {"\xcf\xfa\xed\xfe", kObjectFile},
    {"BC\xc0\xde", kObjectFile},
    {"BLENDER", "a Blender file; export it as glTF or OBJ"},
    {"PXR-USDC", kUsd},
    {"#usda", kUsd},
    {"#VRML", "a VRML scene; convert it to glTF or OBJ, for example with MeshLab"},
    {"#X3D", kX3d},
    {"VOX ", "a MagicaVoxel VOX model; export it as OBJ or PLY"},
    {"DBRep_DrawableShape", kBrep},
    {"CASCADE Topology", kBrep},
    {"\nCASCADE Topology", kBrep},
    {"\nOpen CASCADE Topology", kBrep},
    {"# .PCD", kPointCloud},
    {"LASF", "a LAS point cloud; convert it to PLY or XYZ, for example with CloudCompare"},
    {"3D Geometry File Format", "a Rhino 3DM model; export it as STEP, glTF or OBJ"},
    {"\xff\xfe\xff\x0eS\0k\0e\0t"sv, "a SketchUp model; export it as glTF, COLLADA or OBJ"},
    {"DRACO", "a bare Draco mesh; convert it to PLY or OBJ with draco_decoder"},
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
});

/// Returns the first line that is neither blank nor a comment.
std::string_view firstStatement(std::string_view head) {
  for (const std::string_view line : split(head, '\n')) {
    if (!trim(line).empty() && !trim(line).starts_with('#')) return trim(line);
  }
  return "";
}

/// Describes a file in a model format that has no fixed signature. Returns "" for any other file.
std::string_view kindByContent(std::string_view bytes) {
  const std::string_view head = bytes.substr(0, 4096);
  const auto contains = [&](std::string_view part) { return head.find(part) != std::string_view::npos; };
  const std::string_view first = firstStatement(head);
  // Letters before "OFF" announce texture coordinates, colours and normals.
  if (first.substr(std::min(first.find_first_not_of("STCN4n"), first.size())).starts_with("OFF"))
    return "an OFF mesh; convert it to OBJ or PLY, for example with MeshLab";
  if (first.starts_with("VERSION") && contains("\nFIELDS")) return kPointCloud;
  // Each line of IGES ends in its section's letter and a number, in columns 73 to 80.
  if (head.size() >= 80 && head[72] == 'S' && head[79] == '1' &&
      head.substr(73, 6).find_first_not_of(" 0") == std::string_view::npos)
    return "an IGES model; convert it to STEP, for example with FreeCAD";
  // A 3DS file's main chunk is followed by a version chunk or the editor's chunk.
  if (head.starts_with("MM") && head.size() >= 8 &&
      (head.substr(6, 2) == "\2\0"sv || head.substr(6, 2) == "=="))
    return "a 3DS model; convert it to glTF or OBJ, for example with Blender";
  if (first == "0" && contains("SECTION")) return "a DXF drawing; export it as OBJ or STEP";
  if (!first.starts_with('<')) return "";
  if (contains("<robot"))
    return "a URDF robot description; render the STL, COLLADA or OBJ files that it names, or convert it to "
           "glTF";
  if (contains("<X3D")) return kX3d;
  return contains("<amf") ? "an AMF model; export it as 3MF or STL" : "";
}

/// Describes a file that has a known signature. Returns "" for any other file.
std::string_view kindBySignature(std::string_view bytes) {
  for (const Signature& signature : kSignatures) {
    if (bytes.starts_with(signature.start)) return signature.kind;
  }
  constexpr std::size_t kTarMagicOffset = 257;
  const std::string_view tarMagic = bytes.substr(std::min(kTarMagicOffset, bytes.size()));
  if (tarMagic.starts_with("ustar\0"sv) || tarMagic.starts_with("ustar  \0"sv))
    return "a tar archive; unpack it first";
  return "";
}

std::string_view identifyFileKind(std::string_view bytes) {
  if (const auto kind = kindBySignature(bytes); !kind.empty() && !isWavefrontText(bytes)) return kind;
  if (const auto kind = kindByContent(bytes); !kind.empty() && !isWavefrontText(bytes)) return kind;
  std::string_view head = trim(bytes.substr(0, 4096));
  if (head.starts_with('{')) return "JSON text that is not glTF";
  if (head.starts_with('<')) return "an HTML or XML page";

  // Text can contain a few control characters, such as the NUL that ends a C string in a comment. The data
  // counts as binary only if it has more than two, and they are more than 1 in 25 of its bytes.
  head = head.substr(0, head.find_last_not_of('\0') + 1);
  const auto controls = static_cast<std::size_t>(std::ranges::count_if(
      head, [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < 0x1A); }));
  return controls > 2 && controls * 25 > head.size() ? kBinaryData : "";
}

}  // namespace

bool isWavefrontText(std::string_view bytes) {
  // An archive can contain an uncompressed OBJ file, but the header before it always has a NUL.
  if (bytes.substr(0, 512).find('\0') != std::string_view::npos) return false;
  const std::string_view head = bytes.substr(0, 1U << 16U);
  for (const std::string_view line : {"\nv ", "\nv\t", "\rv ", "\nnewmtl ", "\rnewmtl "}) {
    if (head.find(line) != std::string_view::npos) return true;
  }
  return false;
}

bool isUnknownBinary(std::string_view bytes) {
  return identifyFileKind(bytes) == kBinaryData;
}

std::optional<std::string> describeForeignFile(std::string_view bytes) {
  if (isLfsPointer(bytes)) return kLfsPointerMessage;
  const std::string_view kind = identifyFileKind(bytes);
  if (kind.empty()) return std::nullopt;
  return "it seems to be " + std::string(kind);
}

}  // namespace ssao
