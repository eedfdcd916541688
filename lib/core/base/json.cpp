#include "core/base/json.h"

#include <nlohmann/json.hpp>

namespace ssao {

Json parseJson(std::string_view text) {
  return Json::parse(text);
}

std::string compactJson(const Json& document) {
  return document.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/true, Json::error_handler_t::replace);
}

std::string prettyJson(const Json& document) {
  return document.dump(/*indent=*/2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) + "\n";
}

}  // namespace ssao
