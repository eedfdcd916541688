#pragma once

#include <string>

namespace ssao::app {

std::string manPage();
std::string settingsMarkdown();
std::string devicesMarkdown();

/// The settings tables, from which Python's signatures are made.
std::string settingsJson();

std::string bashCompletion();
std::string zshCompletion();
std::string fishCompletion();

}  // namespace ssao::app
