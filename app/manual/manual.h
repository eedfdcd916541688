#pragma once

#include <string>

namespace ssao::app {

std::string manPage();
std::string settingsMarkdown();
std::string devicesMarkdown();

/// The tables of a render and a bake, from which Python's signatures are made.
std::string settingsJson();

std::string bashCompletion();
std::string zshCompletion();
std::string fishCompletion();

}  // namespace ssao::app
