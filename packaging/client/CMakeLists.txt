# A client of svmo as a package manager installs it.
cmake_minimum_required(VERSION 3.21)
project(client CXX)
find_package(svmo CONFIG REQUIRED)
set(CMAKE_CXX_STANDARD 17)

add_executable(client client.cpp)
target_link_libraries(client PRIVATE svmo::svmo)

if(WITH_LIBSVM)
  add_executable(libsvm_client libsvm_client.cpp)
  target_link_libraries(libsvm_client PRIVATE svmo::libsvm)
endif()
