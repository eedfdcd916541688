#include "core/platform/text_conversion.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdint>
#include <cwctype>
#include <memory>

namespace ssao {

std::optional<std::string> convertToUtf8(std::string_view bytes, const char* encoding, std::size_t unitSize) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);

  std::string text;
  text.reserve(bytes.size() / std::max<std::size_t>(unitSize, 1));
  std::string block(4096, '\0');
  char* in = const_cast<char*>(bytes.data());
  std::size_t inLeft = bytes.size();
  while (inLeft > 0) {
    char* out = block.data();
    std::size_t outLeft = block.size();
    const bool stuck = iconv(opened, &in, &inLeft, &out, &outLeft) == SIZE_MAX && errno != E2BIG;
    text.append(block.data(), out);
    if (!stuck) continue;
    if (unitSize == 0) return std::nullopt;
    const std::size_t skipped = std::min(unitSize, inLeft);
    in += skipped;
    inLeft -= skipped;
    text += '?';
  }
  return text;
}

char32_t lowerCaseCodePoint(char32_t code) {
  static locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return unicode != nullptr ? towlower_l(code, unicode) : std::towlower(code);
}

}  // namespace ssao
