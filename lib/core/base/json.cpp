#include "core/base/json.h"

#include <nlohmann/json.hpp>

namespace ssao {

Json parseJson(std::string_view text) {
  return Json::parse(text);
}

std::string compactJson(const Json& document) {
  return document.dump(-1, ' ', true, Json::error_handler_t::replace);
}

std::string prettyJson(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ssao
