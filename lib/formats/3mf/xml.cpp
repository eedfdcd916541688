#include "formats/3mf/xml.h"

#include <expat.h>
#include <fmt/format.h>

#include <exception>

#include "formats/format.h"

namespace ssao::threemf {
namespace {

std::string_view localName(std::string_view name) {
  return name.substr(name.rfind(':') + 1);
}

}  // namespace

Element::Element(const char* qualifiedName, const char** pairs, std::size_t level)
    : name(localName(qualifiedName)), depth(level), pairs_(pairs) {}

std::string_view Element::operator[](std::string_view attribute) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (localName(pair[0]) == attribute) return pair[1];
  }
  return {};
}

struct XmlParser::State {
  /// Runs the body of an expat callback. An exception must not unwind through expat's C code, so the first
  /// one is stored, and feed() rethrows it after expat has returned.
  template <typename Step>
  static void guarded(void* self, const Step& step) {
    State& state = *static_cast<State*>(self);
    try {
      if (!state.failure) step(state);
    } catch (...) {
      state.failure = std::current_exception();
      XML_StopParser(state.parser.get(), XML_FALSE);
    }
  }

  const XmlHandler& handler;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser{XML_ParserCreate(nullptr), XML_ParserFree};
  std::size_t depth = 0;
  std::exception_ptr failure = {};
};

XmlParser::XmlParser(const XmlHandler& handler) : state_(new State{handler}) {
  XML_Parser parser = state_->parser.get();
  if (parser == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser, state_.get());
  XML_SetElementHandler(
      parser,
      [](void* self, const char* name, const char** pairs) {
        State::guarded(self, [&](State& state) {
          if (++state.depth > kMaxNesting)
            throw ReadError{fmt::format("elements nest deeper than the limit of {}", kMaxNesting)};
          state.handler.onElement(Element(name, pairs, state.depth));
        });
      },
      [](void* self, const char* /*name*/) { --static_cast<State*>(self)->depth; });
  if (handler.onText) {
    XML_SetCharacterDataHandler(parser, [](void* self, const char* text, int length) {
      State::guarded(self, [&](State& state) {
        state.handler.onText({text, static_cast<std::size_t>(length)});
      });
    });
  }
  XML_SetStartDoctypeDeclHandler(parser, [](void* self, const char*, const char*, const char*, int) {
    State::guarded(self, [](State& /*state*/) { throw ReadError{"3MF allows no DOCTYPE"}; });
  });
}

XmlParser::~XmlParser() = default;

void XmlParser::feed(std::string_view text, bool isLast) {
  XML_Parser parser = state_->parser.get();
  if (XML_Parse(parser, text.data(), static_cast<int>(text.size()), isLast ? 1 : 0) == XML_STATUS_OK) return;
  try {
    if (state_->failure) std::rethrow_exception(state_->failure);
    throw ReadError{XML_ErrorString(XML_GetErrorCode(parser))};
  } catch (const ReadError& error) {
#if XML_MAJOR_VERSION > 2 || XML_MINOR_VERSION >= 9
    throw ReadError{error.cause, XML_GetCurrentLineNumber64(parser)};
#else
    throw ReadError{error.cause, XML_GetCurrentLineNumber(parser)};
#endif
  }
}

}  // namespace ssao::threemf
