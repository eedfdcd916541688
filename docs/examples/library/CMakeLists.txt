cmake_minimum_required(VERSION 3.16)
project(example CXX)

find_package(ssao 1 REQUIRED)
add_executable(example example.cpp)
target_link_libraries(example PRIVATE ssao::ssao)
