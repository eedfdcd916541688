#include "formats/3mf/package.h"

#include <expat.h>
#include <fmt/format.h>
#include <unzip.h>

#include <array>
#include <exception>

#include "base/encoding.h"
#include "base/text.h"
#include "formats/format.h"

namespace ssao::threemf {
namespace {

constexpr char kNamespaceEnd = '\n';

std::string_view localName(std::string_view name) {
  return name.substr(name.rfind(kNamespaceEnd) + 1);
}

struct Source {
  std::string_view bytes;
  ZPOS64_T place = 0;
};

zlib_filefunc64_def accessTo(Source& source) {
  zlib_filefunc64_def access{};
  access.opaque = &source;
  access.zopen64_file = [](void* opaque, const void* /*name*/, int /*mode*/) { return opaque; };
  access.zread_file = [](void* opaque, void* /*stream*/, void* out, uLong count) -> uLong {
    Source& self = *static_cast<Source*>(opaque);
    const std::size_t got =
        self.place < self.bytes.size() ? self.bytes.copy(static_cast<char*>(out), count, self.place) : 0;
    self.place += got;
    return got;
  };
  access.ztell64_file = [](void* opaque, void* /*stream*/) { return static_cast<Source*>(opaque)->place; };
  access.zseek64_file = [](void* opaque, void* /*stream*/, ZPOS64_T offset, int from) -> long {
    Source& self = *static_cast<Source*>(opaque);
    if (from == ZLIB_FILEFUNC_SEEK_END) self.place = self.bytes.size();
    self.place = offset + (from == ZLIB_FILEFUNC_SEEK_SET ? 0 : self.place);
    return 0;
  };
  access.zclose_file = access.zerror_file = [](void* /*opaque*/, void* /*stream*/) { return 0; };
  return access;
}

/// Exceptions must not pass through expat's C, so the first is kept until it has returned.
class XmlParser {
 public:
  XmlParser(std::string_view part, const XmlHandler& handler) : part_(part), handler_(handler) {
    if (!parser_) throw std::bad_alloc();
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** pairs) {
          guarded(self, [&](XmlParser& own) {
            if (++own.depth_ > kMaxNesting)
              throw ReadError{fmt::format("elements nest deeper than the limit of {}", kMaxNesting)};
            own.handler_.onElement(localName(name), Attributes(pairs));
          });
        },
        [](void* self, const char* /*name*/) { --static_cast<XmlParser*>(self)->depth_; });
    XML_SetStartNamespaceDeclHandler(parser_.get(), [](void* self, const char* prefix, const char* uri) {
      guarded(self, [&](XmlParser& own) {
        if (own.handler_.onNamespace && prefix != nullptr && uri != nullptr)
          own.handler_.onNamespace(prefix, uri);
      });
    });
    XML_SetStartDoctypeDeclHandler(parser_.get(), [](void* self, const char*, const char*, const char*, int) {
      guarded(self, [](XmlParser& /*own*/) { throw ReadError{"3MF allows no DOCTYPE"}; });
    });
  }

  void feed(std::string_view text, bool isLast) {
    if (XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), isLast ? 1 : 0) == XML_STATUS_OK)
      return;
    try {
      if (failure_) std::rethrow_exception(failure_);
      throw ReadError{XML_ErrorString(XML_GetErrorCode(parser_.get()))};
    } catch (const ReadError& error) {
      throw ReadError{fmt::format("its part '{}', line {}: {}", excerpt(part_),
                                  XML_GetCurrentLineNumber(parser_.get()), error.cause)};
    }
  }

 private:
  template <typename Step>
  static void guarded(void* self, const Step& step) {
    XmlParser& own = *static_cast<XmlParser*>(self);
    try {
      if (!own.failure_) step(own);
    } catch (...) {
      own.failure_ = std::current_exception();
      XML_StopParser(own.parser_.get(), XML_FALSE);
    }
  }

  std::string_view part_;
  const XmlHandler& handler_;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser_{XML_ParserCreateNS(nullptr, kNamespaceEnd),
                                                                  XML_ParserFree};
  std::size_t depth_ = 0;
  std::exception_ptr failure_;
};

}  // namespace

std::string_view Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (localName(pair[0]) == name) return pair[1];
  }
  return {};
}

struct Package::State {
  struct Entry {
    unz64_file_pos place;
    std::uint64_t size;
  };

  Source source;
  std::unique_ptr<void, int (*)(unzFile)> zip{nullptr, unzClose};
  std::map<std::string, Entry> entries = {};
  std::uint64_t unpacked = 0;
};

Package::Package(std::string_view bytes) : state_(new State{{bytes}}) {
  zlib_filefunc64_def access = accessTo(state_->source);
  state_->zip.reset(unzOpen2_64("", &access));
  unzFile zip = state_->zip.get();
  if (zip == nullptr) throw ReadError{"it is a ZIP archive, as 3MF is, but damaged or cut short"};
  for (int status = unzGoToFirstFile(zip); status == UNZ_OK; status = unzGoToNextFile(zip)) {
    unz_file_info64 info{};
    std::array<char, 1024> name{};
    State::Entry entry{};
    if (unzGetCurrentFileInfo64(zip, &info, name.data(), name.size() - 1, nullptr, 0, nullptr, 0) != UNZ_OK ||
        unzGetFilePos64(zip, &entry.place) != UNZ_OK) {
      break;
    }
    entry.size = info.uncompressed_size;
    state_->entries.emplace(keyOf(name.data()), entry);
  }
}

Package::~Package() = default;

std::string Package::keyOf(std::string_view name) {
  const std::string key = asciiLower(replaceAll(withoutPercentEscapes(name), "\\", "/"));
  return key.substr(std::min(key.find_first_not_of('/'), key.size()));
}

bool Package::has(std::string_view name) const {
  return state_->entries.contains(keyOf(name));
}

std::string Package::findEnding(std::string_view ending) const {
  for (const auto& [key, entry] : state_->entries) {
    if (key.ends_with(ending)) return key;
  }
  return {};
}

void Package::unpack(std::string_view name, const std::function<void(std::string_view)>& take) {
  const auto found = state_->entries.find(keyOf(name));
  if (found == state_->entries.end()) throw ReadError{fmt::format("its part '{}' is missing", excerpt(name))};
  // minizip unpacks no more than an entry says that it has.
  if (found->second.size > kMaxUnpackedBytes - state_->unpacked)
    throw ReadError{fmt::format("it unpacks to more than the limit of {} GiB", kMaxUnpackedBytes >> 30U)};
  state_->unpacked += found->second.size;

  unzFile zip = state_->zip.get();
  std::string block(std::size_t{1} << 18U, '\0');
  int got =
      unzGoToFilePos64(zip, &found->second.place) == UNZ_OK && unzOpenCurrentFile(zip) == UNZ_OK ? 1 : -1;
  while (got > 0 && (got = unzReadCurrentFile(zip, block.data(), block.size())) > 0)
    take({block.data(), static_cast<std::size_t>(got)});
  if (got < 0 || unzCloseCurrentFile(zip) != UNZ_OK)
    throw ReadError{fmt::format("its part '{}' is damaged or encrypted", excerpt(name))};
}

std::string Package::read(std::string_view name) {
  std::string bytes;
  unpack(name, [&](std::string_view block) { bytes += block; });
  return bytes;
}

void Package::parseXml(std::string_view name, const XmlHandler& handler) {
  XmlParser parser(name, handler);
  unpack(name, [&](std::string_view block) { parser.feed(block, false); });
  parser.feed("", true);
}

}  // namespace ssao::threemf
