#include "formats/3mf/package.h"

#include <fmt/format.h>
#include <zip.h>

#include "core/base/encoding.h"
#include "core/base/text.h"
#include "core/base/url.h"
#include "core/image/decode.h"
#include "core/platform/lazy_library.h"
#include "formats/format.h"

namespace ssao::threemf {
namespace {

/// Loads libzip on first use. It depends on a cryptography library, whose loading would delay other formats.
const LazyLibrary& libzip() {
  static const LazyLibrary kLibrary(SSAO_ZIP_NAME, SSAO_ZIP_FOLDER);
  return kLibrary;
}

zip_t* openArchive(std::string_view bytes) {
  zip_source_t* source =
      SSAO_LAZY_SYMBOL(libzip(), zip_source_buffer_create)(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  zip_t* archive = SSAO_LAZY_SYMBOL(libzip(), zip_open_from_source)(source, ZIP_RDONLY, nullptr);
  if (archive != nullptr) return archive;
  SSAO_LAZY_SYMBOL(libzip(), zip_source_free)(source);
  throw ReadError{"it is a ZIP archive, perhaps a 3MF file, that is damaged or cut short"};
}

}  // namespace

// The decompressed size is limited to what deflate, the method of 3MF, can achieve. An archive could
// otherwise expand much further, through entries that share their data or through a stronger compression
// method.
Package::Package(std::string_view bytes)
    : archive_(openArchive(bytes), SSAO_LAZY_SYMBOL(libzip(), zip_discard)),
      maxUnpackedBytes_(
          std::min(kMaxUnpackedBytes, static_cast<std::uint64_t>(kMaxDeflateRatio) * bytes.size())) {
  const zip_int64_t count = SSAO_LAZY_SYMBOL(libzip(), zip_get_num_entries)(archive_.get(), 0);
  for (zip_int64_t index = 0; index < count; ++index) {
    const char* name = SSAO_LAZY_SYMBOL(libzip(), zip_get_name)(archive_.get(), index, ZIP_FL_ENC_RAW);
    if (name != nullptr && !normaliseName(name).starts_with("__macosx/"))
      entries_.emplace(normaliseName(name), index);
  }
  stripRootFolder();
}

void Package::stripRootFolder() {
  for (const std::string landmark : {"_rels/.rels", "3d/3dmodel.model"}) {
    if (entries_.contains(landmark)) return;
    const std::string found = findPartEndingWith("/" + landmark);
    if (found.empty()) continue;
    const std::string folder = found.substr(0, found.size() - landmark.size());
    for (const auto& [key, index] : std::exchange(entries_, {})) {
      if (key.starts_with(folder)) entries_.emplace(key.substr(folder.size()), index);
    }
    return;
  }
}

std::string Package::normaliseName(std::string_view name) {
  const std::string key = asciiLower(replaceAll(decodePercentEscapes(name), "\\", "/"));
  return key.substr(key.starts_with("./") ? 2 : std::min(key.find_first_not_of('/'), key.size()));
}

std::string Package::findPartEndingWith(std::string_view ending) const {
  for (const auto& [key, index] : entries_) {
    if (key.ends_with(ending)) return key;
  }
  return {};
}

void Package::unpack(std::string_view name, const std::function<void(std::string_view)>& onBlock) {
  const auto found = entries_.find(normaliseName(name));
  if (found == entries_.end()) throw ReadError{fmt::format("its part '{}' is missing", excerpt(name))};
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      SSAO_LAZY_SYMBOL(libzip(), zip_fopen_index)(archive_.get(), found->second, 0),
      SSAO_LAZY_SYMBOL(libzip(), zip_fclose));
  constexpr std::size_t kBlockSize = std::size_t{1} << 18U;
  std::string block(kBlockSize, '\0');
  zip_int64_t bytesRead = file ? 1 : -1;
  while (bytesRead > 0 &&
         (bytesRead = SSAO_LAZY_SYMBOL(libzip(), zip_fread)(file.get(), block.data(), block.size())) > 0) {
    if ((unpackedBytes_ += bytesRead) > maxUnpackedBytes_)
      throw ReadError{fmt::format("it unpacks to more than the limit of {} bytes for a file of its size",
                                  maxUnpackedBytes_)};
    onBlock({block.data(), static_cast<std::size_t>(bytesRead)});
  }
  if (bytesRead < 0) throw ReadError{fmt::format("its part '{}' is damaged or encrypted", excerpt(name))};
}

std::string Package::read(std::string_view name) {
  std::string bytes;
  unpack(name, [&](std::string_view block) { bytes += block; });
  return bytes;
}

void Package::parseXml(std::string_view name, const XmlHandler& handler) {
  try {
    XmlParser parser(handler);
    unpack(name, [&](std::string_view block) { parser.feed(block, /*isLast=*/false); });
    parser.feed("", /*isLast=*/true);
  } catch (const ReadError& error) {
    if (error.line == 0) throw;
    throw ReadError{fmt::format("its part '{}', line {}: {}", excerpt(name), error.line, error.cause)};
  }
}

}  // namespace ssao::threemf
