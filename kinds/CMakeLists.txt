# Each kind's folder has the same three parts, so a new one needs no line here.
find_package(Eigen3 REQUIRED NO_MODULE)

# All that the runtime links. It cannot see io/ or geometry/.
file(GLOB_RECURSE all CONFIGURE_DEPENDS *.cpp)
foreach(part model fit jobs)
  set(${part} ${all})
  list(FILTER ${part} INCLUDE REGEX "/kinds/[^/]+/${part}/")
endforeach()
skewfield_library(skewfield_models SOURCES ${model} PUBLIC skewfield_samplers skewfield_cpu_faces)
skewfield_optimise_modestly(skewfield_models)
skewfield_library(skewfield_fitters SOURCES ${fit} PUBLIC skewfield_models skewfield_train PRIVATE Eigen3::Eigen skewfield_cpu_fog)
if(SKEWFIELD_RUNTIME_ONLY)
  return()
endif()

skewfield_library(skewfield_kinds SOURCES ${jobs} PUBLIC skewfield_fitters skewfield_jobs PRIVATE skewfield_geometry)
skewfield_optimise_modestly(skewfield_kinds)
file(GLOB_RECURSE shaders CONFIGURE_DEPENDS *.glsl)
skewfield_embed(skewfield_kinds ${shaders})
