#pragma once

#include <string>

namespace ssao::app {

std::string manPage();
std::string settingsMarkdown();
std::string devicesMarkdown();

std::string bashCompletion();
std::string zshCompletion();
std::string fishCompletion();

}  // namespace ssao::app
